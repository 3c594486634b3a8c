import { isSliceOver, nextSlice } from '../base/pace.js';
import { asBuffer } from '../bytes/as-buffer.js';
import { corrupt, corruptBecause, CUT_SHORT } from './corrupt.js';

/**
 * A parser does no I/O, so that one piece of code serves streams and small values. It yields decoded bytes, or how many
 * bytes of input it needs, or {@link PAUSE}.
 */
export type Parsing<T = void> = Generator<Uint8Array | number, T, void>;
export type Parser = (input: Input) => Parsing;

/** A parser yields this during long work, where the event loop may take a turn. */
export const PAUSE = 0;

/** No more than this is decoded without giving the event loop a turn. */
export const MOST_AT_ONCE: number = 2 * 1024 * 1024;
export const NO_BYTES: Buffer = Buffer.alloc(0);

/** Holds the compressed bytes that have arrived and are not yet decoded. */
export class Input {
  at: number = 0;

  constructor(
    readonly format: string,
    public bytes: Buffer,
    public isComplete: boolean,
  ) {}

  get available(): number {
    return this.bytes.length - this.at;
  }

  /** Waits for `count` bytes, and says whether the file has as many. This may replace `bytes` and `at`. */
  *has(count: number): Parsing<boolean> {
    if (this.available < count && !this.isComplete) yield count;
    return this.available >= count;
  }

  *take(count: number): Parsing<Buffer> {
    if (this.available < count && !(yield* this.has(count))) throw this.fault(CUT_SHORT);
    return this.bytes.subarray(this.at, (this.at += count));
  }

  *skip(count: number): Parsing {
    while (count > 0) count -= (yield* this.take(Math.min(count, this.available || 1))).length;
  }

  fault(description: string): Error {
    return corrupt(this.format, description);
  }
}

function advance(parsing: Parsing, format: string): Uint8Array | number | void {
  try {
    return parsing.next().value;
  } catch (error) {
    throw corruptBecause(format, error);
  }
}

/** Runs a parser over a stream. */
export async function* parseStream(
  format: string,
  parse: Parser,
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const input = new Input(format, NO_BYTES, false);
  const parsing = parse(input);
  const source = chunks[Symbol.asyncIterator]();
  try {
    for (let step; (step = advance(parsing, format)) !== undefined;) {
      if (typeof step === 'number') await fill(input, step, source);
      else if (step.length > 0) yield step;
      if (isSliceOver()) await nextSlice();
    }
  } finally {
    parsing.return();
    if (!input.isComplete) await source.return?.();
  }
}

async function fill(input: Input, count: number, source: AsyncIterator<Uint8Array>): Promise<void> {
  let size = input.available;
  if (size >= count) return;
  const parts: Uint8Array[] = size > 0 ? [input.bytes.subarray(input.at)] : [];
  while (size < count) {
    const next = await source.next();
    if ((input.isComplete = next.done === true)) break;
    parts.push(next.value);
    size += parts[parts.length - 1].length;
  }
  input.bytes = parts.length === 1 ? asBuffer(parts[0]) : Buffer.concat(parts, size);
  input.at = 0;
}

/** Runs a parser over a small value, on the terms of `Codec.decompressSync`. */
export function parseAtOnce(parse: Parser, bytes: Uint8Array, limit: number): Uint8Array | undefined {
  if (bytes.length > MOST_AT_ONCE) return undefined;
  const parts: Uint8Array[] = [];
  let room = Math.min(limit, MOST_AT_ONCE);
  try {
    for (const step of parse(new Input('', asBuffer(bytes), true))) {
      if (typeof step === 'number' || (room -= step.length) < 0) return undefined;
      parts.push(step);
    }
  } catch {
    return undefined;
  }
  // A stored block is a view of the input, which the caller may reuse.
  return parts.length === 1 && parts[0].buffer !== bytes.buffer ? parts[0] : Buffer.concat(parts);
}

/** Says whether `head` starts with these bytes. */
export function startsWith(head: Uint8Array, magic: Uint8Array): boolean {
  return magic.every((byte, i) => head[i] === byte);
}
