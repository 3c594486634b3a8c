import { PartfileError } from '../base/errors.js';
import type { LineRules } from '../kernels/sort-plan.js';
import type { Row } from '../record/row.js';
import type { Leftover } from './asides.js';
import type { FormatInput } from './format-input.js';

const TO_KEEP = 'If that is data, give `leftovers: "keep"`.';
const DROPPED: Readonly<Record<Leftover, string>> = {
  mark: 'a byte-order mark, as where files were joined',
  'Ctrl-Z': 'a Ctrl-Z, with which DOS ends a file',
  NULs: 'a run of NUL bytes, as a crash or the rotation of a log leaves it',
};
/** The line that database clients draw below a header. */
const UNDERLINE = /^[-+ ]*---[-+ ]*$/;
const HASHES = 4096;
/** Quotes, padding or dashes make a line at most this much longer than a header, for each of its columns. */
const MOST_PADDING = 1024;
/** A longer name is a record's value that has been taken for a header. */
const LONGEST_NAME = 1 << 16;

/** Tells the rows that are no records of a file which no job recorded, and gives one notice for each kind. */
export class Leftovers {
  /** How many rows have repeated the header. */
  repeatedHeaders: number = 0;
  readonly #input: FormatInput;
  readonly #told: Set<string> = new Set();
  #header: readonly string[] | undefined;
  /** The hashes of the names, by which nearly every row is told from a header at once. */
  #hashes: Uint8Array | undefined;
  /** A row of more bytes is a record, whatever it holds. */
  #longest: number = 0;
  #followsHeader: boolean = false;
  /** The line of a byte-order mark that no row has followed yet, or 0. */
  #markLine: number = 0;

  constructor(input: FormatInput) {
    this.#input = input;
  }

  /** Whether the next row needs a look only if it may repeat the header. */
  get isIdle(): boolean {
    return !this.#followsHeader && this.#markLine === 0;
  }

  /** What `includes` first tests a row for. The sorting kernel has the same hash. */
  get header(): LineRules['header'] {
    const hashes = this.#hashes;
    return (
      hashes && { hashes: [...hashes.keys()].filter((hash) => hashes[hash] === 1), last: this.#header!.length - 1 }
    );
  }

  /** Hears of what the parser has dropped. A mark before a repeated header needs no notice of its own. */
  readonly onLeftover = (leftover: Leftover, line: number): void => {
    if (leftover === 'mark' && this.#header) this.#markLine = line;
    else this.#tell(line, `dropped ${DROPPED[leftover]}. ${TO_KEEP}`);
  };

  /** Starts to look for rows that have these names. `isRead` says that they stood in the file. */
  watchFor(names: readonly string[], delimiter: string, isRead: boolean): void {
    if (names.some((name) => name.length > LONGEST_NAME)) return;
    const line = names.join(delimiter);
    this.#header = canonical(line, delimiter);
    this.#longest = Buffer.byteLength(line) + names.length * MOST_PADDING;
    this.#followsHeader = isRead;
    this.#hashes = new Uint8Array(HASHES);
    for (const name of [...names, ...this.#header]) {
      const bytes = Buffer.from(name);
      this.#hashes[hashOf(bytes, 0, bytes.length)] = 1;
    }
  }

  /** Whether a row is the header again, or a line below it. The test that most rows end at is cheap. */
  includes(row: Row, line: number): boolean {
    const hashes = this.#hashes;
    if (hashes === undefined) return false;
    const { bytes, starts, ends } = row;
    const hash = row.length > 0 ? hashOf(bytes, starts[0], ends[0]) : hashOf(bytes, row.start, endOfFirstField(row));
    const last = Math.min(row.length, this.#header!.length) - 1;
    const mayRepeat = hashes[hash] === 1 && (last < 1 || hashes[hashOf(bytes, starts[last], ends[last])] === 1);
    return (mayRepeat || this.#followsHeader || this.#markLine > 0) && this.#examine(row, line);
  }

  #examine(row: Row, line: number): boolean {
    const header = this.#header!;
    const fields = row.end - row.start > this.#longest ? [] : canonical(row.text!, row.delimiter);
    const [followsHeader, markLine] = [this.#followsHeader, this.#markLine];
    this.#followsHeader = false;
    this.#markLine = 0;
    if (followsHeader && UNDERLINE.test(fields.join(' '))) {
      this.#tell(line, `skipped the dashes below the header. ${TO_KEEP}`);
      return true;
    }
    if (fields.length === header.length && fields.every((field, index) => field === header[index])) {
      return this.#isRepeated(line, header.length > 1 || markLine > 0);
    }
    if (fields.length === header.length && fields.toSorted().join('\n') === header.toSorted().join('\n')) {
      throw new PartfileError('AMBIGUOUS_INPUT', "this line has the columns' names, but in another order", {
        line,
        remedy: `Give each header a file of its own, without \`columns\`. ${TO_KEEP}`,
      });
    }
    if (markLine > 0) this.#tell(markLine, `dropped ${DROPPED.mark}. ${TO_KEEP}`);
    return false;
  }

  /** The only field of a record may well be the column's name. */
  #isRepeated(line: number, isCertain: boolean): boolean {
    if (!isCertain && this.#input.options.leftovers !== 'skip') {
      this.#tell(
        line,
        'this is read as a record, though it is the column\'s name. To drop it, give `leftovers: "skip"`.',
      );
      return false;
    }
    this.repeatedHeaders++;
    this.#tell(line, `skipped a line that repeats the columns' names. ${TO_KEEP}`);
    return true;
  }

  #tell(line: number, message: string): void {
    if (this.#told.has(message)) return;
    this.#told.add(message);
    this.#input.options.onNotice?.(`${this.#input.name}, line ${line}: ${message}`);
  }
}

/** The fields of a line without what may differ between two spellings of a header. */
function canonical(text: string, delimiter: string): string[] {
  const fields = text.split(delimiter).map((field) => field.replaceAll('"', '').trim().toLowerCase());
  return fields.slice(0, Math.max(1, fields.findLastIndex((field) => field !== '') + 1));
}

/** Takes the length and both ends of a field, in either case and without the spaces around it. */
function hashOf(bytes: Buffer, start: number, end: number): number {
  while (start < end && bytes[start] <= 0x20) start++;
  while (start < end && bytes[end - 1] <= 0x20) end--;
  return start === end ? 0 : ((bytes[start] | 0x20) * 961 + (bytes[end - 1] | 0x20) * 31 + end - start) & (HASHES - 1);
}

function endOfFirstField({ bytes, start, end, delimiter }: Row): number {
  const found = bytes.subarray(start, end).indexOf(delimiter);
  return found < 0 ? end : start + found;
}
