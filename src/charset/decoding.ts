import { PartfileError } from '../base/errors.js';
import { asBuffer } from '../bytes/as-buffer.js';
import type { CharsetDecoder } from './charset.js';

const NO_BYTES: Buffer = Buffer.alloc(0);
/** A scan may look at all its input, so damaged text is given to it in slices of this size. */
const SLICE_SIZE = 4096;
const LARGEST_KEPT_SCRATCH = 4 << 20;

/** The built-in decoders throw this error, whose code is `INVALID_INPUT`. The decoder cannot be used afterwards. */
export class UndecodableBytes extends PartfileError {
  /** The text that the failed call decoded before the fault. Earlier calls have returned the rest. */
  readonly decodedBefore: string;
  /** The sequence that is undefined or cut short. */
  readonly bytes: Uint8Array;

  constructor(reason: string, decodedBefore: string, bytes: Uint8Array, remedy?: string) {
    super('INVALID_INPUT', reason, { remedy });
    this.decodedBefore = decodedBefore;
    this.bytes = bytes;
    // A logged error would otherwise print a whole chunk of the input.
    Object.defineProperty(this, 'decodedBefore', { enumerable: false });
  }
}

/** The whole characters at the start of some bytes. */
export interface Scanned {
  readonly text: string;
  /** The offset at which those characters end. */
  readonly end: number;
  /** The length of the undefined sequence at `end`. It is 0 if what follows may yet become a character. */
  readonly faultLength: number;
}

/** Decodes as far as it can. `isLast` says that no more bytes will come. */
export type Scan = (bytes: Buffer, isLast: boolean) => Scanned;

/** Turns a scan into a stream decoder, which carries split characters over to the next call and throws at faults. */
export class StrictDecoder implements CharsetDecoder {
  #heldBack: Buffer = NO_BYTES;
  readonly #name: string;
  readonly #scan: Scan;
  readonly #remedyFor: ((bytes: Buffer) => string | undefined) | undefined;
  readonly #unitSize: number;

  constructor(name: string, scan: Scan, remedyFor?: (bytes: Buffer) => string | undefined, unitSize: number = 1) {
    this.#unitSize = unitSize;
    this.#name = name;
    this.#scan = scan;
    this.#remedyFor = remedyFor;
  }

  write(bytes: Uint8Array): string {
    return this.#decode(this.afterHeldBack(bytes), false);
  }

  /** Puts the start of a split character before the bytes, and forgets it. */
  afterHeldBack(bytes: Uint8Array): Buffer {
    const input = this.#heldBack.length > 0 ? Buffer.concat([this.#heldBack, bytes]) : asBuffer(bytes);
    this.#heldBack = NO_BYTES;
    return input;
  }

  end(): string {
    const text = this.#decode(this.#heldBack, true);
    if (this.#heldBack.length === 0) return text;
    const reason = `the input ends in the middle of a ${this.#name} character (${hex(this.#heldBack)})`;
    throw new UndecodableBytes(reason, text, this.#heldBack, 'Check that it is complete, and in this charset.');
  }

  /** Takes the place of `write` and `end`, and gives the bytes that cannot be decoded between the pieces of text. */
  writePastFaults(bytes: Uint8Array, isLast: boolean): (string | Uint8Array)[] {
    const input = Buffer.concat([this.#heldBack, bytes]);
    const pieces: (string | Uint8Array)[] = [];
    let at = 0;
    for (let size = input.length; at < input.length;) {
      const reachesEnd = at + size >= input.length;
      const { text, end, faultLength } = this.#scan(input.subarray(at, at + size), isLast && reachesEnd);
      pieces.push(text);
      at += end;
      if (faultLength === 0 && reachesEnd && !isLast) break;
      const fault = input.subarray(at, faultLength === 0 && reachesEnd ? undefined : at + faultLength);
      // An ASCII byte that ends a broken code may be a line break, which must not be lost with it.
      const ascii = this.#unitSize > 1 ? -1 : fault.findIndex((byte, index) => index > 0 && byte < 0x80);
      pieces.push(ascii < 0 ? fault : fault.subarray(0, ascii));
      at += pieces.at(-1)!.length;
      size = fault.length > 0 ? SLICE_SIZE : size * 2;
    }
    this.#heldBack = input.subarray(at);
    return pieces;
  }

  #decode(input: Buffer, isLast: boolean): string {
    const { text, end, faultLength } = this.#scan(input, isLast);
    if (faultLength > 0) {
      const bytes = Buffer.from(input.subarray(end, end + faultLength));
      const reason = `${bytes.length > 1 ? `the bytes ${hex(bytes)} are` : `the byte ${hex(bytes)} is`} not valid ${this.#name}`;
      const remedy = this.#remedyFor?.(bytes) ?? 'Name the charset that the input was written in.';
      throw new UndecodableBytes(reason, text, bytes, remedy);
    }
    // The bytes are copied, because the caller may reuse its buffer.
    this.#heldBack = end === input.length ? NO_BYTES : Buffer.from(input.subarray(end));
    return text;
  }
}

/** Bytes as a message shows them, such as `e4 b8`. */
export function hex(bytes: Buffer): string {
  return bytes.toString('hex').replace(/..(?!$)/g, '$& ');
}

let scratch: DataView = new DataView(new ArrayBuffer(0));

/** Returns room for `count` little-endian UTF-16 units. The next call may reuse it. */
export function unitScratch(count: number): DataView {
  if (count * 2 <= scratch.byteLength) return scratch;
  const view = new DataView(new ArrayBuffer(count * 2 + 64));
  if (view.byteLength <= LARGEST_KEPT_SCRATCH) scratch = view;
  return view;
}

/** Writes a code point as UTF-16 at the byte offset `at`, and returns the offset after it. */
export function putCodePoint(units: DataView, at: number, codePoint: number): number {
  if (codePoint < 0x10000) {
    units.setUint16(at, codePoint, true);
    return at + 2;
  }
  units.setUint16(at, 0xd7c0 + (codePoint >> 10), true);
  units.setUint16(at + 2, 0xdc00 | (codePoint & 0x3ff), true);
  return at + 4;
}

/** The text in the first `byteLength` bytes of a {@link unitScratch}. */
export function textOfUnits(units: DataView, byteLength: number): string {
  return Buffer.from(units.buffer, 0, byteLength).toString('utf16le');
}
