import { PartfileError } from '../base/errors.js';
import { fieldFinder, findField } from '../record/field-selector.js';
import { RowBuilder } from '../record/row-builder.js';
import { FieldKind, Row } from '../record/row.js';
import type { FormatInput } from './format-input.js';
import type { HiveValue } from './input-file.js';
import { PartitionConflicts } from './partition-values.js';

const NO_NAMES: readonly string[] = [];

/** What the directories add to the rows of one shape. */
interface Extension {
  readonly names: readonly string[];
  readonly added: readonly HiveValue[];
  /** The values that the rows have a field for, by its index. */
  readonly shared: ReadonlyMap<number, HiveValue>;
  /** Those of `added` that may name a nested member, and the extension of a row that has these members itself. */
  readonly nested?: { readonly values: readonly HiveValue[]; readonly without: Extension };
}

/** Adds the values of Hive directories to the rows of a file, and puts their fields in another order. */
export class RowShaper {
  readonly #input: FormatInput;
  readonly #keepsText: boolean;
  readonly #conflicts: PartitionConflicts;
  readonly #builder: RowBuilder = new RowBuilder();
  readonly #aligned: Row = new Row();
  readonly #extensions: WeakMap<readonly string[], Extension> = new WeakMap();
  #order: { indexes: readonly number[]; names: readonly string[]; hasGaps: boolean } | undefined;

  /** With `keepsText`, a row that gains fields keeps its own text. */
  constructor(input: FormatInput, keepsText: boolean) {
    this.#input = input;
    this.#keepsText = keepsText;
    this.#conflicts = new PartitionConflicts(input);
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
    const current = this.namesFor(own);
    if (current.length === wanted.length && current.every((name, index) => name === wanted[index])) return;
    const { names } = this.#extensionOf(own);
    const { unionColumns } = this.#input.options;
    const found = wanted.map(fieldFinder(names));
    // A field that two wanted names match, which differ only in case, belongs to the one that is spelt as it is.
    const exact = new Set(found.filter((index, at) => names[index] === wanted[at]));
    const indexes = found.map((index, at) => (exact.has(index) && names[index] !== wanted[at] ? -1 : index));
    const used = new Set(indexes);
    const lacking = unionColumns ? undefined : wanted.find((_, at) => indexes[at] < 0);
    const extra = names.find((_, index) => !used.has(index));
    if (lacking === undefined && extra === undefined && indexes.filter((index) => index >= 0).length === names.length) {
      const filled = indexes.map((index) => (index < 0 ? names.length : index));
      this.#order = { indexes: filled, names: wanted, hasGaps: used.has(-1) };
      return;
    }
    const difference =
      lacking === undefined ? `has a column "${extra ?? ''}" that is not in` : `lacks the column "${lacking}" of`;
    const remedy = unionColumns
      ? 'Columns are matched by name, so give each a name of its own.'
      : 'Give files with the same columns in any order, or `unionColumns: true`. If they have no header, give `header: false`.';
    throw new PartfileError('INVALID_INPUT', `the header ${difference} ${firstFile}`, { remedy });
  }

  shape(parsed: Row): Row {
    const row = this.#input.partition.length > 0 ? this.#extended(parsed) : parsed;
    const order = this.#order;
    if (order === undefined) return row;
    if (order.hasGaps) addSpareNull(row);
    const aligned = this.#aligned.select(row, order.indexes, order.names);
    if (this.#keepsText) [aligned.start, aligned.end] = [row.start, row.end];
    return aligned;
  }

  #extended(parsed: Row): Row {
    const builder = this.#builder.start(parsed.syntax, parsed.delimiter);
    let extension = this.#extensionOf(parsed.names ?? NO_NAMES);
    if (extension.nested?.values.every(([name, value]) => hasMember(parsed, name, value))) {
      extension = extension.nested.without;
    }
    const { names, added, shared } = extension;
    for (let i = 0; i < parsed.length; i++) {
      const rival = shared.size === 0 ? undefined : shared.get(i);
      if (rival && this.#conflicts.overrides(rival, parsed.get(i)!)) builder.add(rival[1]);
      else builder.addFrom(parsed, i);
    }
    for (const [, value] of added) builder.add(value);
    if (!this.#keepsText) return builder.finish(parsed.names && names);
    builder.add(parsed.text!);
    const row = builder.finish(names);
    row.length--;
    [row.start, row.end] = [row.starts[row.length], row.ends[row.length]];
    return row;
  }

  /** A field that the record has itself is not added again. */
  #extensionOf(own: readonly string[]): Extension {
    let extension = this.#extensions.get(own);
    if (extension === undefined) {
      // If a job of partfile made the directories, a column whose name differs from theirs in case is another one.
      const { partition, isRecorded } = this.#input;
      const find = (name: string): number => (isRecorded ? own.indexOf(name) : findField(own, name));
      const shared = new Map(partition.map((value) => [find(value[0]), value]));
      shared.delete(-1);
      const adding = (added: readonly HiveValue[]): Extension => {
        return { names: added.length === 0 ? own : [...own, ...added.map(([name]) => name)], added, shared };
      };
      const lacking = partition.filter(([name]) => find(name) < 0);
      const values = lacking.filter(([name]) => name.includes('.'));
      const without = adding(lacking.filter((value) => !values.includes(value)));
      extension = values.length === 0 ? without : { ...adding(lacking), nested: { values, without } };
      this.#extensions.set(own, extension);
    }
    return extension;
  }
}

/** Puts a null past a row's last field, for the columns that it lacks. */
function addSpareNull(row: Row): void {
  row.reserve(row.length + 1);
  row.starts[row.length] = row.ends[row.length] = 0;
  row.kinds[row.length] = FieldKind.Null;
  row.isVerbatim = false;
}

function hasMember(row: Row, path: string, value: string | null): boolean {
  const member = row.memberAt(path);
  return member !== undefined && (member.get(0) || null) === value;
}
