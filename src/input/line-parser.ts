import { FieldKind } from '../record/row.js';
import { RowParser, type UsualLines } from './row-parser.js';

/**
 * Lines as Hadoop reads them, ended by LF, CRLF or CR, with fields that know no quoting.
 *
 * @example
 * ```ts
 * const reader = await TextReader.open(input, new LineParser(input.options.maxRecordSize, '|'));
 * ```
 */
export class LineParser extends RowParser {
  readonly #delimiter: Buffer;
  /** The only ending, where a job recorded one. */
  readonly #ending: Buffer | undefined;
  /** The field that stands for null, where a job recorded one. */
  readonly #null: Buffer | undefined;

  constructor(maxRecordSize: number, delimiter: string, recorded: { lineEnding?: string; nullValue?: string } = {}) {
    super(maxRecordSize);
    this.row.delimiter = delimiter;
    this.#delimiter = Buffer.from(delimiter);
    this.#ending = recorded.lineEnding ? Buffer.from(recorded.lineEnding) : undefined;
    this.#null = recorded.nullValue ? Buffer.from(recorded.nullValue) : undefined;
  }

  /** A subclass must declare this for itself. */
  override get usualLines(): UsualLines | undefined {
    return this.#null || this.constructor !== LineParser ? undefined : { lineEnding: this.#ending?.toString() };
  }

  next(): boolean {
    if (this.at >= this.end) return false;
    const ending = this.#ending;
    const end = ending === undefined ? this.lineEnd() : this.#endingAt(ending);
    if (end >= this.end && !this.isLast) return false;
    if (ending === undefined) this.acceptLine(end);
    else this.accept(end, end + ending.length);
    if (this.fieldLimit === 0) this.row.length = 0;
    else this.split(this.#delimiter, this.skippedFields, this.fieldLimit);
    if (this.#null !== undefined) this.#markNulls(this.#null);
    return true;
  }

  #markNulls(spelling: Buffer): void {
    const { starts, ends, kinds, length } = this.row;
    for (let i = this.skippedFields; i < length; i++) {
      const isNull = ends[i] - starts[i] === spelling.length && this.has(spelling, starts[i]);
      kinds[i] = isNull ? FieldKind.Null : FieldKind.Text;
    }
  }

  #endingAt(ending: Buffer): number {
    const found = this.bytes.indexOf(ending.length === 1 ? ending[0] : ending, this.at);
    return found < 0 || found + ending.length > this.end ? this.end : found;
  }
}
