import { PartfileError } from '../base/errors.js';
import { findField } from '../record/field-selector.js';
import { RowBuilder } from '../record/row-builder.js';
import { Row } from '../record/row.js';
import type { FormatInput } from './format-input.js';
import type { HiveValue } from './input-file.js';

const NO_NAMES: readonly string[] = [];

/** Adds the values of Hive directories to the rows of a file, and puts their fields in another order. */
export class RowShaper {
  readonly #input: FormatInput;
  readonly #builder: RowBuilder = new RowBuilder();
  readonly #aligned: Row = new Row();
  readonly #extensions: WeakMap<readonly string[], { names: readonly string[]; added: readonly HiveValue[] }> =
    new WeakMap();
  #order: { indexes: readonly number[]; names: readonly string[] } | undefined;

  constructor(input: FormatInput) {
    this.#input = input;
  }

  /** Whether rows pass unchanged. */
  get isIdle(): boolean {
    return this.#order === undefined && this.#input.partition.length === 0;
  }

  /** The names of the fields of a row that has these names in the file. */
  namesFor(names: readonly string[]): readonly string[] {
    return this.#order?.names ?? this.#extensionOf(names).names;
  }

  alignTo(wanted: readonly string[], own: readonly string[], firstFile: string): void {
    const names = this.namesFor(own);
    if (names.length === wanted.length && names.every((name, index) => name === wanted[index])) return;
    const indexes = wanted.map((name) => findField(names, name));
    const lacking = wanted.find((_, index) => indexes[index] < 0);
    const extra = names.find((_, index) => !indexes.includes(index));
    if (lacking === undefined && extra === undefined && names.length === wanted.length) {
      this.#order = { indexes, names: wanted };
      return;
    }
    const difference =
      lacking === undefined ? `has a column "${extra ?? ''}" that is not in` : `lacks the column "${lacking}" of`;
    throw new PartfileError('INVALID_INPUT', `the header ${difference} ${firstFile}`, {
      remedy: 'Give files with the same columns, in any order. If these files have no header, give `header: false`.',
    });
  }

  shape(parsed: Row): Row {
    const row = this.#input.partition.length > 0 ? this.#extended(parsed) : parsed;
    return this.#order ? this.#aligned.select(row, this.#order.indexes, this.#order.names) : row;
  }

  #extended(parsed: Row): Row {
    const builder = this.#builder.start(parsed.syntax, parsed.delimiter);
    for (let i = 0; i < parsed.length; i++) builder.addFrom(parsed, i);
    const { names, added } = this.#extensionOf(parsed.names ?? NO_NAMES);
    for (const [, value] of added) builder.add(value);
    return builder.finish(parsed.names && names);
  }

  /** A field that the record has itself is not added again. */
  #extensionOf(own: readonly string[]): { names: readonly string[]; added: readonly HiveValue[] } {
    let extension = this.#extensions.get(own);
    if (extension === undefined) {
      // If a job of partfile made the directories, a column whose name differs from theirs in case is another one.
      const { partition, isRecorded } = this.#input;
      const added = partition.filter(([name]) => (isRecorded ? own.indexOf(name) : findField(own, name)) < 0);
      const names = added.length === 0 ? own : [...own, ...added.map(([name]) => name)];
      this.#extensions.set(own, (extension = { names, added }));
    }
    return extension;
  }
}
