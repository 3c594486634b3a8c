// LZ4 and Zstandard share one kind of frame: a magic number, a little-endian size, and bytes to ignore.
import { asBuffer } from '../bytes/as-buffer.js';
import type { Input, Parsing } from './parser.js';

function isSkippable(magic: number): boolean {
  return magic >>> 4 === 0x184d2a5;
}

export function* uint32(input: Input): Parsing<number> {
  return (yield* input.take(4)).readUInt32LE();
}

/** Reads every frame of a file. `parserFor` gives the parser of the frame after a magic number, if it knows that. */
export function* parseFrames(input: Input, parserFor: (magic: number) => Parsing | undefined): Parsing {
  do {
    const magic = yield* uint32(input);
    const frame = isSkippable(magic) ? input.skip(yield* uint32(input)) : parserFor(magic);
    if (frame === undefined) throw input.fault('it holds bytes that are no frame');
    yield* frame;
  } while (yield* input.has(1));
}

/** Gives the magic number of the first frame in `head` that holds data. */
export function firstMagic(head: Uint8Array): number | undefined {
  const bytes = asBuffer(head);
  let at = 0;
  while (at + 8 <= bytes.length && isSkippable(bytes.readUInt32LE(at))) at += 8 + bytes.readUInt32LE(at + 4);
  return at + 4 <= bytes.length ? bytes.readUInt32LE(at) : undefined;
}
