import { ByteBuffer } from '../bytes/byte-buffer.js';
import { FieldKind, Row } from './row.js';

/** Measuring a text costs a pass over it, which pays only where three times its length is much. */
const LONG_TEXT = 16 << 10;

/**
 * Makes a row whose fields do not all stand in the input as they are. It reuses one row and one buffer.
 *
 * @example
 * ```ts
 * builder.start('csv', ',').add('北京');
 * const row = builder.finish(['city']);
 * ```
 */
export class RowBuilder {
  readonly #row: Row = new Row();
  readonly #buffer: ByteBuffer = new ByteBuffer();

  /** Starts a row with no fields. */
  start(syntax: Row['syntax'], delimiter: string): this {
    const row = this.#row;
    row.syntax = syntax;
    row.delimiter = delimiter;
    row.end = -1;
    row.length = this.#buffer.length = 0;
    return this;
  }

  /** Adds a field. `kind` is a {@link FieldKind} that says how `text` is spelt. */
  add(text: string | null, kind: number = FieldKind.Text): void {
    // UTF-8 has no form for half a surrogate pair, so it stays escaped until a charset refuses or replaces it.
    if (text?.isWellFormed() === false) return this.add(JSON.stringify(text).slice(1, -1), FieldKind.JsonEscaped);
    const buffer = this.#buffer;
    const start = buffer.length;
    if (text) {
      buffer.reserve(text.length > LONG_TEXT ? Buffer.byteLength(text) : text.length * 3);
      buffer.length += buffer.bytes.write(text, start);
    }
    this.#close(start, text === null ? FieldKind.Null : kind);
  }

  /** Adds a field of another row. */
  addFrom(source: Row, index: number): void {
    const start = this.#buffer.length;
    this.#buffer.append(source.bytes, source.starts[index], source.ends[index]);
    this.#close(start, source.kinds[index]);
  }

  /** The row, which is valid until the next `start`. */
  finish(names: readonly string[] | undefined): Row {
    this.#row.bytes = this.#buffer.bytes;
    this.#row.names = names;
    return this.#row;
  }

  #close(start: number, kind: number): void {
    const row = this.#row;
    const index = row.length++;
    row.reserve(row.length);
    row.starts[index] = start;
    row.ends[index] = this.#buffer.length;
    row.kinds[index] = kind;
  }
}
