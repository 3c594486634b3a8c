import { FieldKind, Row } from '../record/row.js';
import { PartfileError } from '../base/errors.js';
import { withoutExcelGuard } from '../formats/csv/excel.js';
import { findField } from '../record/field-selector.js';
import type { HiveValue } from '../tools/find/find-inputs.js';
import { RowBuilder } from '../record/row-builder.js';

const NO_NAMES: readonly string[] = [];

/** What is done to each row of a file between its parser and its user. */
export interface Shaping {
  readonly partition: readonly HiveValue[];
  readonly backslashEscapes: boolean;
  readonly excelGuards: boolean;
  /** A job of partfile made the directories, so a column whose name differs from theirs in case is another one. */
  readonly hasExactNames: boolean;
}

/** The text of a field that the CSV parser has left `CsvEscaped` with backslashes. */
export function withoutBackslashes({ bytes, starts, ends }: Row, index: number): string {
  return bytes.toString('utf8', starts[index], ends[index]).replace(/\\(["\\])/g, '$1');
}

/** Undoes a dialect's escapes, adds the values of Hive directories, and puts fields in another order. */
export class RowShaper {
  readonly #shaping: Shaping;
  readonly #builder: RowBuilder = new RowBuilder();
  readonly #aligned: Row = new Row();
  readonly #extensions: WeakMap<readonly string[], { names: readonly string[]; added: readonly HiveValue[] }> =
    new WeakMap();
  #order: { indexes: readonly number[]; names: readonly string[] } | undefined;

  constructor(shaping: Shaping) {
    this.#shaping = shaping;
  }

  /** Whether rows pass unchanged. */
  get isIdle(): boolean {
    return this.#order === undefined && !this.#rebuilds;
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
      remedy: 'Give files with the same columns, in any order. If these files have no header, give --no-header.',
    });
  }

  shape(parsed: Row): Row {
    const row = this.#rebuilds ? this.#rebuild(parsed) : parsed;
    return this.#order ? this.#aligned.select(row, this.#order.indexes, this.#order.names) : row;
  }

  get #rebuilds(): boolean {
    const { partition, backslashEscapes, excelGuards } = this.#shaping;
    return partition.length > 0 || backslashEscapes || excelGuards;
  }

  #rebuild(parsed: Row): Row {
    const { backslashEscapes, excelGuards } = this.#shaping;
    const builder = this.#builder.start(parsed.syntax, parsed.delimiter);
    for (let i = 0; i < parsed.length; i++) {
      const kind = parsed.kinds[i];
      if (backslashEscapes && kind === FieldKind.CsvEscaped) {
        const text = withoutBackslashes(parsed, i);
        builder.add(excelGuards ? withoutExcelGuard(text) : text);
      } else if (excelGuards && kind !== FieldKind.Null) {
        builder.add(withoutExcelGuard(parsed.get(i)!));
      } else {
        builder.addFrom(parsed, i);
      }
    }
    const { names, added } = this.#extensionOf(parsed.names ?? NO_NAMES);
    for (const [, value] of added) builder.add(value);
    return builder.finish(parsed.names && names);
  }

  /** A field that the record has itself is not added again. */
  #extensionOf(own: readonly string[]): { names: readonly string[]; added: readonly HiveValue[] } {
    let extension = this.#extensions.get(own);
    if (extension === undefined) {
      const { partition, hasExactNames } = this.#shaping;
      const added = partition.filter(([name]) => (hasExactNames ? own.indexOf(name) : findField(own, name)) < 0);
      const names = added.length === 0 ? own : [...own, ...added.map(([name]) => name)];
      this.#extensions.set(own, (extension = { names, added }));
    }
    return extension;
  }
}
