import { ByteBuffer } from '../bytes/byte-buffer.js';
import { FieldKind, Row } from './row.js';

/** Makes a row whose fields do not all stand in the input as they are. It reuses one row and one buffer. */
export class RowBuilder {
  readonly #row: Row = new Row();
  readonly #buffer: ByteBuffer = new ByteBuffer();

  /** Starts a row with no fields. */
  start(syntax: Row['syntax'], delimiter: string): this {
    const row = this.#row;
    row.syntax = syntax;
    row.delimiter = delimiter;
    row.length = this.#buffer.length = 0;
    return this;
  }

  /** Starts a row with the fields of `source`. */
  startWith(source: Row): this {
    this.start(source.syntax, source.delimiter);
    for (let i = 0; i < source.length; i++) this.addFrom(source, i);
    return this;
  }

  add(text: string | null, kind: number = FieldKind.Text): void {
    const buffer = this.#buffer;
    const start = buffer.length;
    if (text) {
      buffer.reserve(text.length * 3);
      buffer.length += buffer.bytes.write(text, start);
    }
    this.#close(start, text === null ? FieldKind.Null : kind);
  }

  addFrom(source: Row, index: number): void {
    const start = this.#buffer.length;
    this.#buffer.append(source.bytes, source.starts[index], source.ends[index]);
    this.#close(start, source.kinds[index]);
  }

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
