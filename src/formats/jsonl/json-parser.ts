import { PartfileError } from '../../base/public.js';
import { RowParser, type UsualLines } from '../../input/public.js';
import { FieldKind } from '../../record/public.js';
import * as json from './json-scanner.js';
import { WordPattern } from './word-pattern.js';

const MOST_SHAPES = 1024;
const LETTER_N = 0x6e;

/** The names of an object's members, in order. */
interface Shape {
  readonly names: readonly string[];
  /** What stands before each value: the brace or comma, the name, the colon and any spaces. */
  readonly labels: readonly WordPattern[];
  readonly duplicate: string | undefined;
}

const NO_MEMBERS: Shape = { names: [], labels: [], duplicate: undefined };

/**
 * Checks each line as JSON. The fields are the members of an object, the items of an array, or the value itself.
 * Objects that follow each other on one line are a row each.
 */
export class JsonParser extends RowParser {
  #shape: Shape = NO_MEMBERS;
  readonly #shapes: Map<string, Shape> = new Map();
  /** The bounds of each label in the current row, one after the other. */
  readonly #labelBounds: number[] = [];

  constructor(maxRecordSize: number) {
    super(maxRecordSize);
    this.row.syntax = 'jsonl';
    this.row.isVerbatim = true;
  }

  override get usualLines(): UsualLines | undefined {
    return this.constructor === JsonParser ? {} : undefined;
  }

  next(): boolean {
    const { bytes, row } = this;
    if (this.at >= this.end) return false;
    const start = json.skipSpaces(bytes, this.at);
    const valueEnd = this.readValue(start);
    let end = valueEnd < 0 ? ~valueEnd : json.skipSpaces(bytes, valueEnd);
    const faultAt = valueEnd < 0 || !json.isBreak(bytes[end]) ? end : -1;
    if (faultAt >= 0 && valueEnd >= 0 && bytes[start] === json.OPEN_BRACE && bytes[end] === json.OPEN_BRACE) {
      this.accept(valueEnd, end);
      this.nextLine--;
      row.start = start;
      return true;
    }
    while (!json.isBreak(bytes[end])) end++;
    if (end >= this.end && !this.isLast) return false;
    this.acceptLine(end);
    if (faultAt >= 0) {
      this.fault = this.malformed(faultAt);
    } else {
      row.start = start;
      row.end = valueEnd;
    }
    return true;
  }

  /** Fills the row from the value at `at`, and gives its end as the scanner does. A line break there is no value. */
  protected readValue(at: number): number {
    const opening = this.bytes[at];
    this.row.length = 0;
    this.row.names = undefined;
    this.fault = undefined;
    if (json.isBreak(opening)) return at;
    if (opening !== json.OPEN_BRACE && opening !== json.OPEN_BRACKET) return this.#field(at);
    const end = opening === json.OPEN_BRACE ? this.#membersLikeLast(at) : -1;
    if (end < 0) return this.#members(at);
    this.#name(true);
    return end;
  }

  /** Reads an object that has the same names and spaces as the last one. For any other, it gives -1. */
  #membersLikeLast(at: number): number {
    const { words, row, end } = this;
    const { labels } = this.#shape;
    for (let i = 0; i < labels.length; i++) {
      const label = labels[i];
      if (at + label.length > end || !label.standsAt(words, at) || (at = this.#field(at + label.length)) < 0) break;
      if (i === labels.length - 1 && this.bytes[at] === json.OPEN_BRACE + json.CLOSING) return at + 1;
    }
    row.length = 0;
    return -1;
  }

  #members(at: number): number {
    const { bytes } = this;
    const opening = bytes[at];
    let labelStart = at;
    at = json.skipSpaces(bytes, at + 1);
    for (let count = 0; count > 0 || bytes[at] !== opening + json.CLOSING; count++) {
      if (opening === json.OPEN_BRACE) {
        if (bytes[at] !== json.QUOTE) return ~at;
        if ((at = json.closingQuote(bytes, at + 1)) < 0 || (at = json.afterColon(bytes, at + 1)) < 0) return at;
        this.#labelBounds[2 * count] = labelStart;
        this.#labelBounds[2 * count + 1] = at;
      }
      if ((at = labelStart = this.#field(at)) < 0) return at;
      at = json.skipSpaces(bytes, at);
      if (bytes[at] !== json.COMMA) break;
      at = json.skipSpaces(bytes, at + 1);
    }
    if (bytes[at] !== opening + json.CLOSING) return ~at;
    if (opening === json.OPEN_BRACE) this.#name(false);
    return at + 1;
  }

  #field(at: number): number {
    const { bytes, row } = this;
    const index = row.length++;
    row.reserve(index + 1);
    if (bytes[at] !== json.QUOTE) {
      row.kinds[index] = bytes[at] === LETTER_N ? FieldKind.Null : FieldKind.JsonLiteral;
      row.starts[index] = at;
      return (row.ends[index] = json.endOfValue(bytes, at, 1));
    }
    const plainEnd = json.skipPlainText(this.words, at + 1);
    const quote = bytes[plainEnd] === json.QUOTE ? plainEnd : json.closingQuote(bytes, plainEnd);
    row.kinds[index] = quote === plainEnd ? FieldKind.Text : FieldKind.JsonEscaped;
    row.starts[index] = at + 1;
    row.ends[index] = quote;
    return quote < 0 ? quote : quote + 1;
  }

  #name(isSameShape: boolean): void {
    if (!isSameShape) this.#shape = this.#findShape();
    const { names, duplicate } = this.#shape;
    this.row.names = names;
    if (duplicate === undefined || this.fieldLimit === 0) return;
    this.fault = new PartfileError('INVALID_RECORD', `the object has two members named ${JSON.stringify(duplicate)}`, {
      remedy: 'Remove one of them: readers disagree on which counts.',
    });
  }

  #findShape(): Shape {
    const bounds = this.#labelBounds;
    const written = Array.from({ length: this.row.length }, (_, index) =>
      this.bytes.toString('utf8', bounds[2 * index], bounds[2 * index + 1]),
    );
    const key = written.join('');
    let shape = this.#shapes.get(key);
    if (shape === undefined) {
      const names = written.map(
        (label) => JSON.parse(label.slice(label.indexOf('"'), label.lastIndexOf(':'))) as string,
      );
      const seen = new Set<string>();
      const duplicate = names.find((name) => seen.size === seen.add(name).size);
      if (this.#shapes.size >= MOST_SHAPES) this.#shapes.clear();
      this.#shapes.set(
        key,
        (shape = { names, labels: written.map((label) => new WordPattern(Buffer.from(label))), duplicate }),
      );
    }
    return shape;
  }

  protected malformed(at: number): PartfileError {
    const { bytes, row } = this;
    if (json.isTooDeep(bytes, row.start, at)) {
      return new PartfileError(
        'INVALID_RECORD',
        `the JSON is nested more than ${json.MOST_DEPTH} deep, which is the limit`,
        {
          remedy: 'Flatten it, or copy it unparsed with `inputFormat: "lines"`.',
        },
      );
    }
    let column = 1;
    for (let i = row.start; i < at; i++) if ((bytes[i] & 0xc0) !== 0x80) column++;
    const rest = [...bytes.toString('utf8', at, Math.min(at + 60, row.end))].slice(0, 12).join('');
    const reason =
      rest === '' ? 'the JSON ends too soon' : `the JSON is malformed at column ${column}, at ${JSON.stringify(rest)}`;
    const isDocument = row.end - row.start < 100 && /^\s*(\[|\{|\[\s*\{)\s*$/.test(this.text);
    const remedy = isDocument ? 'If values run over several lines here, give `inputFormat: "json"`.' : 'Mend the line.';
    return new PartfileError('INVALID_RECORD', reason, { remedy });
  }
}
