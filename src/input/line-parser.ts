import { FieldKind } from '../record/row.js';
import { RowParser, standsAt } from './row-parser.js';
import { splitFields } from './split.js';

/** Lines as Hadoop reads them, ended by LF, CRLF or CR, with fields that know no quoting. */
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

  next(): boolean {
    if (this.at >= this.end) return false;
    const ending = this.#ending;
    const end = ending === undefined ? this.lineEnd() : this.#endingAt(ending);
    if (end >= this.end && !this.isLast) return false;
    if (ending === undefined) this.acceptLine(end);
    else this.accept(end, end + ending.length);
    if (this.fieldLimit === 0) this.row.length = 0;
    else splitFields(this.row, this.words, this.#delimiter, this.skippedFields, this.fieldLimit);
    if (this.#null !== undefined) this.#markNulls(this.#null);
    return true;
  }

  #markNulls(spelling: Buffer): void {
    const { bytes, starts, ends, kinds, length } = this.row;
    for (let i = this.skippedFields; i < length; i++) {
      const isNull = ends[i] - starts[i] === spelling.length && standsAt(bytes, starts[i], spelling);
      kinds[i] = isNull ? FieldKind.Null : FieldKind.Text;
    }
  }

  #endingAt(ending: Buffer): number {
    const found = this.bytes.indexOf(ending.length === 1 ? ending[0] : ending, this.at);
    return found < 0 || found + ending.length > this.end ? this.end : found;
  }
}
