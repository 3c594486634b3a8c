import { UTF8_MARK } from '../charset/evidence.js';
import { standsAt } from './split.js';

/** DOS ended a text file with this byte, and `copy` still adds it. */
export const CTRL_Z = 0x1a;
/** A shorter run of NULs may be data. */
const SHORTEST_HOLE = 8;

/** What a tool has left at the start of a line: the mark of a joined file, DOS's last byte, or the NULs of a hole. */
export type Leftover = 'mark' | 'Ctrl-Z' | 'NULs';

/** What a parser passes over between its rows. */
export interface AsideSettings {
  /** What a line starts with that is no row. */
  readonly comment?: string;
  /** If this is present, a byte-order mark, a Ctrl-Z or a run of NULs at the start of a line is dropped and told. */
  readonly onLeftover?: (leftover: Leftover, line: number) => void;
}

/** Finds comments and leftovers at the start of a line. */
export class Asides {
  /** The bytes with which one may start. */
  readonly starts: Uint8Array = new Uint8Array(256);
  readonly onLeftover: AsideSettings['onLeftover'];
  readonly #comment: Buffer | undefined;

  constructor({ comment, onLeftover }: AsideSettings, delimiter: string) {
    this.onLeftover = onLeftover;
    this.#comment = comment === undefined ? undefined : Buffer.from(comment);
    for (const leftover of onLeftover ? '\0\x1a\ufeff' : '') {
      if (!delimiter.includes(leftover)) this.starts[Buffer.from(leftover)[0]] = 1;
    }
    if (this.#comment) this.starts[this.#comment[0]] |= 2;
  }

  dropsCtrlZ(): boolean {
    return (this.starts[CTRL_Z] & 1) !== 0;
  }

  isCommentAt(bytes: Buffer, at: number): boolean {
    return this.#comment !== undefined && standsAt(bytes, at, this.#comment);
  }

  /** The length of the leftover at `at`, which is 0 if there is none, and -1 if more input must tell. */
  leftoverAt(bytes: Buffer, at: number, end: number, isLast: boolean, line: number): number {
    if ((this.starts[bytes[at]] & 1) === 0) return 0;
    if (bytes[at] !== 0) {
      const length = bytes[at] === CTRL_Z ? 1 : standsAt(bytes, at, UTF8_MARK) ? UTF8_MARK.length : 0;
      if (length > 0) this.onLeftover!(length === 1 ? 'Ctrl-Z' : 'mark', line);
      return length;
    }
    let after = at;
    while (bytes[after] === 0) after++;
    if (after - at < SHORTEST_HOLE) return after === end && !isLast ? -1 : 0;
    this.onLeftover!('NULs', line);
    // A run that may go on keeps enough of its end to be known again.
    return after < end || isLast ? after - at : after - at - SHORTEST_HOLE || -1;
  }
}
