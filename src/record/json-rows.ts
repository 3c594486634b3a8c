import { ByteBuffer } from '../bytes/byte-buffer.js';
import { repeatedName } from './field-selector.js';
import { FieldKind, type Row } from './row.js';
import { PartfileError } from '../base/errors.js';

/** Takes text, as a format's output does. */
export interface TextOutput {
  /** Writes a string. */
  writeText(text: string): void;
  /** Writes a range of valid UTF-8. */
  writeUtf8(bytes: Uint8Array, start?: number, end?: number): void;
}

const QUOTE = 0x22;
const NULL: Buffer = Buffer.from('null');
const NEEDS_ESCAPE: Uint8Array = new Uint8Array(256).fill(1, 0, 0x20);
NEEDS_ESCAPE[QUOTE] = NEEDS_ESCAPE[0x5c] = 1;

/**
 * Turns rows into JSON without parsing their values, so that every digit stays. A format's files share one.
 *
 * @example
 * ```ts
 * const line = new JsonRows().textOf(row);
 * ```
 */
export class JsonRows {
  readonly #line: ByteBuffer = new ByteBuffer();
  /** What stands before each member's value, by the names of a row. */
  readonly #labels: WeakMap<readonly string[], Buffer[]> = new WeakMap();

  /** The JSON for a row: an object if the fields have names, or else an array. */
  textOf(row: Row): string {
    return this.#encode(row).contents().toString();
  }

  /** Writes what `textOf` gives, without making a string of it. */
  write(row: Row, out: TextOutput): void {
    if (row.syntax === 'jsonl' && row.end >= 0) return out.writeUtf8(row.bytes, row.start, row.end);
    if (row.syntax === 'jsonl' && row.isVerbatim && row.names)
      return this.#copyRuns(row, this.#labelsFor(row.names), out);
    const line = this.#encode(row);
    out.writeUtf8(line.bytes, 0, line.length);
  }

  /** The result is valid until the next call. */
  #encode(row: Row): ByteBuffer {
    const line = this.#line;
    line.length = 0;
    if (row.syntax === 'jsonl' && row.end >= 0) {
      line.append(row.bytes, row.start, row.end);
      return line;
    }
    const labels = row.names && this.#labelsFor(row.names);
    line.appendByte(labels ? 0x7b : 0x5b);
    for (let i = 0; i < row.length; i++) {
      if (labels) line.append(labels[i]);
      else if (i > 0) line.appendByte(0x2c);
      this.#appendValue(row, i);
    }
    line.appendByte(labels ? 0x7d : 0x5d);
    return line;
  }

  /**
   * Members are copied in one piece for as long as just their labels stand between them in the input. A label has no
   * shorter spelling, so its length shows that.
   */
  #copyRuns({ bytes, starts, ends, kinds, length }: Row, labels: readonly Buffer[], out: TextOutput): void {
    let runStart = 0;
    let runEnd = 0;
    out.writeText('{');
    for (let i = 0; i < length; i++) {
      const kind = kinds[i];
      const quoteSize = kind === FieldKind.Text || kind === FieldKind.JsonEscaped ? 1 : 0;
      const start = starts[i] - quoteSize;
      if (i === 0 || start - runEnd !== labels[i].length) {
        if (i > 0) out.writeUtf8(bytes, runStart, runEnd);
        out.writeUtf8(labels[i]);
        runStart = start;
      }
      runEnd = ends[i] + quoteSize;
    }
    out.writeUtf8(bytes, runStart, runEnd);
    out.writeText('}');
  }

  #appendValue(row: Row, index: number): void {
    const line = this.#line;
    const { bytes } = row;
    const kind = row.kinds[index];
    const end = row.ends[index];
    let from = row.starts[index];
    if (kind === FieldKind.Null) return line.append(NULL);
    if (kind === FieldKind.JsonLiteral) return line.append(bytes, from, end);
    line.reserve(end - from + 2);
    const target = line.bytes;
    let to = line.length;
    let found = 0;
    target[to++] = QUOTE;
    while (from < end) found |= NEEDS_ESCAPE[(target[to++] = bytes[from++])];
    target[to++] = QUOTE;
    if (found === 0 || kind === FieldKind.JsonEscaped) line.length = to;
    else line.append(Buffer.from(JSON.stringify(row.get(index))));
  }

  #labelsFor(names: readonly string[]): Buffer[] {
    let labels = this.#labels.get(names);
    if (labels === undefined) {
      const twice = repeatedName(names);
      if (twice !== undefined) {
        throw new PartfileError('AMBIGUOUS_INPUT', `two fields are named "${twice}", and JSON readers keep only one`, {
          remedy: 'Rename them with `columns` and `skipLines: 1`, or choose among them with `value`.',
        });
      }
      labels = names.map((name, index) => Buffer.from(`${index > 0 ? ',' : ''}${JSON.stringify(name)}:`));
      this.#labels.set(names, labels);
    }
    return labels;
  }
}
