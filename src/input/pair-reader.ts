import { PartfileError, toPartfileError, withDetails } from '../base/errors.js';
import { entriesOf, objectOf } from '../record/field-order.js';
import { isRecordObject } from '../record/field-selector.js';
import { jsonText } from '../record/json-text.js';
import { isNested, PlainRows } from '../record/plain-rows.js';
import { RowBuilder } from '../record/row-builder.js';
import type { Row } from '../record/row.js';
import { textOf } from '../record/text-of.js';
import { inFile, type HiveValue } from './input-file.js';
import type { OpenContent } from './open-content.js';
import { PartitionConflicts } from './partition-values.js';
import type { RecordReader } from './record-reader.js';

/** What a format's `read` yields: a record, or the error for a bad one after which reading can go on. */
export type ReadItem = readonly [key: unknown, value: unknown] | PartfileError;

const PAIR_NAMES: readonly string[] = ['key', 'value'];

/** The reader over a format's `read`. Each batch is one record, and the first decides how rows are spelt. */
export class PairReader implements RecordReader {
  key: unknown;
  value: unknown;
  fault: PartfileError | undefined;
  names: readonly string[] | undefined;
  isKeyed: boolean = false;
  isEmpty: boolean = false;
  readonly #input: OpenContent;
  readonly #format: string;
  readonly #conflicts: PartitionConflicts;
  readonly #items: AsyncIterator<ReadItem>;
  #rows!: PlainRows;
  /** The row of the current record, once it has been asked for. */
  #row: Row | undefined;
  /** This stands in for the row while there is no current record. */
  #noRow!: Row;
  /** Items that were read to find the first record, with their places. */
  readonly #ahead: Placed[] = [];
  #current: Placed | undefined;
  #isUnseen: boolean = false;
  #count: number = 0;

  private constructor(input: OpenContent, format: string, read: () => AsyncIterable<ReadItem>) {
    this.#input = input;
    this.#format = format;
    this.#conflicts = new PartitionConflicts(input);
    this.#items = (async function* () {
      yield* read();
    })();
  }

  static async open(input: OpenContent, format: string, read: () => AsyncIterable<ReadItem>): Promise<PairReader> {
    const reader = new PairReader(input, format, read);
    await reader.#start();
    return reader;
  }

  get row(): Row {
    if (this.#current === undefined) return this.#noRow;
    return (this.#row ??= this.#rows.rowOf(this.key, this.#withPartition(this.#ownValue, true), this.names));
  }

  get place(): Placed['place'] {
    return this.#current?.place ?? {};
  }

  get text(): string {
    const shown = (datum: unknown): string =>
      isNested(datum) || datum instanceof Uint8Array ? jsonText(datum) : textOf(datum, 'record');
    const sides = [this.key, this.#ownValue].filter((side) => side !== null && side !== undefined);
    return this.#current?.line ?? sides.map(shown).join('\t');
  }

  async fill(): Promise<boolean> {
    this.#current = this.#ahead.shift() ?? (await this.#pull());
    return (this.#isUnseen = this.#current !== undefined);
  }

  next(): boolean {
    if (!this.#isUnseen) return false;
    const { item } = this.#current!;
    this.#isUnseen = false;
    this.#row = undefined;
    this.fault = item instanceof PartfileError ? item : undefined;
    this.key = item instanceof PartfileError ? null : item[0];
    this.value = this.#withPartition(this.#ownValue, !this.isKeyed);
    return true;
  }

  async close(): Promise<void> {
    await this.#items.return?.();
  }

  get #ownValue(): unknown {
    const { item } = this.#current!;
    return item instanceof PartfileError ? null : item[1];
  }

  async #start(): Promise<void> {
    let first = await this.#pull();
    for (; first; first = await this.#pull()) if (this.#ahead.push(first) && Array.isArray(first.item)) break;
    this.isEmpty = this.#ahead.length === 0;
    const [key = null, value] = (first?.item ?? []) as unknown[];
    this.isKeyed = key !== null;
    const hasNames = [key, value].some((side) => isNested(side) && !Array.isArray(side));
    const isLine = !this.isKeyed && typeof value === 'string';
    const syntax = isLine ? 'lines' : !hasNames && (this.isKeyed || Array.isArray(value)) ? 'csv' : 'jsonl';
    if (this.isKeyed && !isNested(key) && !isNested(value)) {
      this.names = [...PAIR_NAMES, ...this.#input.partition.map(([name]) => name)];
    }
    this.#rows = new PlainRows(syntax, '\t');
    this.#noRow = new RowBuilder().start(syntax, '\t').finish(this.names);
  }

  /** A value that has no fields takes the directories' values only if it `mayGrow`: a line as text, others as a list. */
  #withPartition(value: unknown, mayGrow: boolean): unknown {
    const { partition } = this.#input;
    if (partition.length === 0) return value;
    if (value instanceof Map)
      return new Map([...value, ...partition.filter((it) => this.#counts(it, value.get(it[0])))]);
    if (isRecordObject(value) && isNested(value)) {
      const own = new Map(entriesOf(value));
      return objectOf([...new Map([...own, ...partition.filter((it) => this.#counts(it, own.get(it[0])))])]);
    }
    const added = partition.map(([, text]) => text);
    if (Array.isArray(value)) return [...(value as unknown[]), ...added];
    if (!mayGrow) return value;
    return typeof value === 'string' && !this.isKeyed ? [value, ...added].join('\t') : [value, ...added];
  }

  /** Whether a directory's value goes into a record whose field of that name is `own`. */
  #counts(value: HiveValue, own: unknown): boolean {
    if (own === undefined) return true;
    try {
      const text = own instanceof Date ? own.toISOString() : typeof own === 'string' ? own : jsonText(own);
      return this.#conflicts.overrides(value, own === null ? null : text);
    } catch (error) {
      throw inFile(error, this.#input, this.place);
    }
  }

  async #pull(): Promise<Placed | undefined> {
    try {
      const result = await this.#items.next();
      if (result.done) return undefined;
      const item = result.value;
      if (!(item instanceof PartfileError) && !(Array.isArray(item) && item.length === 2)) {
        throw new TypeError('it yielded something that is not a [key, value] pair');
      }
      return { item, line: this.#input.line?.text, place: this.#placeOf(++this.#count) };
    } catch (error) {
      const known = toPartfileError(error, 'USER_CODE_FAILED', `read failed in the format ${this.#format}`);
      throw known.path === undefined
        ? withDetails(known, { path: this.#input.name, ...this.#placeOf(this.#count + 1) })
        : known;
    }
  }

  #placeOf(record: number): Placed['place'] {
    const line = this.#input.line?.number;
    return line === undefined ? { record } : { line };
  }
}

interface Placed {
  readonly item: ReadItem;
  readonly place: { readonly line?: number; readonly record?: number };
  /** The line that the format took last, if it reads lines. */
  readonly line: string | undefined;
}
