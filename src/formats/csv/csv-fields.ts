import { PartfileError } from '../../base/public.js';
import { ByteBuffer } from '../../bytes/public.js';
import type { RecordOutput } from '../../file/public.js';
import { FieldKind, isNested, jsonText, serialized, textOf, type Row } from '../../record/public.js';
import type { CsvSettings } from './csv-options.js';
import { withExcelGuard } from './excel.js';

const QUOTE = 0x22;
const LONG_TEXT = 16 << 10;

/** Turns values into CSV fields. All the files of a format share one. */
export class CsvFields {
  readonly #settings: CsvSettings;
  readonly #needsQuotes: RegExp;
  readonly #delimiter: Buffer;
  /** The bytes that keep a field from being copied as it is. */
  readonly #special: Uint8Array = new Uint8Array(256);
  readonly #copiesPlainText: boolean;
  readonly #line: ByteBuffer = new ByteBuffer();

  constructor(settings: CsvSettings) {
    const { delimiter, excel, quoting, nullValue } = settings;
    const delimiters = [...delimiter].map((character) => `\\u{${character.codePointAt(0)!.toString(16)}}`).join('');
    this.#settings = settings;
    // Some readers trim unquoted fields, and all drop a leading mark.
    this.#needsQuotes = new RegExp(`["\\r\\n${delimiters}]|^[ \\t\\ufeff]|[ \\t]$|^$`, 'u');
    this.#delimiter = Buffer.from(delimiter);
    for (const character of `"\r\n\t${delimiter}`) this.#special[Buffer.from(character)[0]] = 1;
    this.#copiesPlainText = !excel && quoting === 'minimal' && nullValue === '' && !settings.serializer;
  }

  ofText(text: string): string {
    return this.#quoted(this.#settings.excel ? withExcelGuard(text) : text);
  }

  of(given: unknown, role: 'key' | 'value'): string {
    if (given === null || given === undefined) return this.#settings.nullValue;
    const datum = serialized(given, role, this.#settings.serializer);
    if (typeof datum === 'string') return this.ofText(datum);
    if (typeof datum === 'bigint' && this.#settings.excel && datum >= 10n ** 15n) return this.ofText(String(datum));
    if (typeof datum !== 'object') return this.#quoted(textOf(datum, 'field'));
    if (datum instanceof Uint8Array) {
      throw new PartfileError('INVALID_RECORD', 'a field is bytes, which CSV cannot hold', {
        remedy: 'Turn them into text first, or with the option serializer.',
      });
    }
    return this.ofText(isNested(datum) ? jsonText(datum) : textOf(datum, 'field'));
  }

  /** A field of a row, in which a JSON number is a number. */
  ofRowField(row: Row, index: number): string {
    const text = row.get(index);
    const isShortNumber = row.kinds[index] === FieldKind.JsonLiteral && /^-?[\d.]{1,15}$/.test(text!);
    return isShortNumber ? this.#quoted(text!) : this.of(text, 'value');
  }

  /** Writes the fields of a row from its bytes. If that cannot be done, it writes nothing and returns false. */
  writeRow(row: Row, out: RecordOutput): boolean {
    if (!this.#copiesPlainText) return false;
    if (
      row.isVerbatim &&
      row.syntax === 'csv' &&
      this.#delimiter.length === 1 &&
      row.delimiter === this.#settings.delimiter
    ) {
      this.#copyRuns(row, out);
      return true;
    }
    const line = this.#lineOf(row);
    if (line !== undefined) out.writeUtf8(line.bytes, 0, line.length);
    return line !== undefined;
  }

  /** Neighbours in the input are copied in one piece, with the delimiters between them. */
  #copyRuns({ bytes, starts, ends, length }: Row, out: RecordOutput): void {
    let runStart = starts[0];
    for (let i = 1; i < length; i++) {
      if (starts[i] === ends[i - 1] + 1) continue;
      out.writeUtf8(bytes, runStart, ends[i - 1]);
      out.writeText(this.#settings.delimiter);
      runStart = starts[i];
    }
    out.writeUtf8(bytes, runStart, ends[length - 1]);
  }

  /** The line is valid until the next call. There is none for a lone surrogate, which only a string can hold. */
  #lineOf(row: Row): ByteBuffer | undefined {
    const { bytes, starts, ends, kinds, length } = row;
    const line = this.#line;
    const special = this.#special;
    const delimiter = this.#delimiter;
    line.length = 0;
    for (let i = 0; i < length; i++) {
      const end = ends[i];
      let from = starts[i];
      line.reserve(end - from + delimiter.length + 2);
      const target = line.bytes;
      let to = line.length;
      for (let j = 0; i > 0 && j < delimiter.length; j++) target[to++] = delimiter[j];
      line.length = to;
      if (kinds[i] === FieldKind.Null) continue;
      if (kinds[i] === FieldKind.CsvEscaped && this.#settings.escape === 'doubled') {
        line.appendByte(QUOTE);
        line.append(bytes, from, end);
        line.appendByte(QUOTE);
        continue;
      }
      let found = kinds[i] > FieldKind.JsonLiteral || from === end || hasBlankEdge(bytes, from, end) ? 1 : 0;
      while (from < end) found |= special[(target[to++] = bytes[from++])];
      if (found === 0) {
        line.length = to;
        continue;
      }
      const text = this.ofRowField(row, i);
      if (!text.isWellFormed()) return undefined;
      line.reserve(text.length > LONG_TEXT ? Buffer.byteLength(text) : text.length * 3);
      line.length += line.bytes.write(text, line.length);
    }
    return line;
  }

  #quoted(text: string): string {
    const { quoting, nullValue, escape } = this.#settings;
    if (quoting !== 'all' && text !== nullValue && !this.#needsQuotes.test(text)) return text;
    if (text.length > LONG_TEXT) return `"${longTextEscaped(text, escape)}"`;
    return `"${escape === 'backslash' ? text.replace(/["\\]/g, '\\$&') : text.replaceAll('"', '""')}"`;
  }
}

/** A replacement holds some 30 bytes for each match until its result is used, so a long text goes in slices. */
function longTextEscaped(text: string, escape: CsvSettings['escape']): string {
  const slices: string[] = [];
  for (let at = 0; at < text.length; at += LONG_TEXT) {
    const slice = text.slice(at, at + LONG_TEXT);
    slices.push(
      escape === 'backslash' ? slice.split('\\').join('\\\\').split('"').join('\\"') : slice.split('"').join('""'),
    );
  }
  return slices.join('');
}

/** Whether text that is not empty may start or end with white space, or start with a byte-order mark. */
export function hasBlankEdge(bytes: Buffer, start: number, end: number): boolean {
  const first = bytes[start];
  return first <= 0x20 || first === 0xef || bytes[end - 1] <= 0x20;
}
