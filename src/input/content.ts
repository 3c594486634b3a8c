import { PartfileError, toPartfileError } from '../base/errors.js';
import { nextSlice } from '../base/pace.js';
import type { Codec } from '../codec/codec.js';
import { codecNames, detectCodec, resolveCodec } from '../codec/registry.js';
import { ByteStream } from './byte-stream.js';
import { inFile, type InputFile } from './input-file.js';
import type { ReaderSettings } from './reader-options.js';

const CODEC_HEAD = 512 << 10;

/** A file's bytes once they are decompressed. */
export interface Content {
  /** The codec that compressed the file as a whole. */
  readonly codec: Codec;
  readonly bytes: ByteStream;
}

/**
 * Opens a file and finds its codec: the one that is given, the one that is recorded, or the one that it shows.
 * `isContainer` tells from the stored bytes that the file has its codec inside.
 */
export async function openContent(
  input: InputFile,
  settings: ReaderSettings,
  isContainer: (head: Buffer) => boolean = () => false,
): Promise<Content> {
  const stored = new ByteStream(input.read());
  try {
    const codec = resolveCodec(settings.codec ?? (await foundCodec(input, stored, settings, isContainer)));
    if (codec.name === 'none') return { codec, bytes: stored };
    // A stream may stall, and could then not be closed while a read is under way.
    return { codec, bytes: new ByteStream(input.size > 0 ? oneAhead(decoded(codec, stored)) : decoded(codec, stored)) };
  } catch (error) {
    await stored.close();
    throw inFile(error, input);
  }
}

/** A decoder that is given up before its first chunk never reaches the file, so the file is closed here. */
async function* decoded(codec: Codec, stored: ByteStream): AsyncGenerator<Uint8Array> {
  try {
    yield* codec.decode(stored);
  } catch (error) {
    throw toPartfileError(error, 'CORRUPT_DATA', `the codec ${codec.name} failed`);
  } finally {
    await stored.close();
  }
}

/** Asks for each chunk before the last one is used, so that a codec on another thread works in the meantime. */
async function* oneAhead(chunks: AsyncGenerator<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    for (let next = await chunks.next(); !next.done;) {
      const ahead = chunks.next();
      ahead.catch(() => {});
      // A stream starts on its next piece only after a turn of the event loop.
      await nextSlice();
      yield next.value;
      next = await ahead;
    }
  } finally {
    await chunks.return(undefined);
  }
}

async function foundCodec(
  { name, recorded }: InputFile,
  stored: ByteStream,
  { codecs, live }: ReaderSettings,
  isContainer: (head: Buffer) => boolean,
): Promise<string | Codec> {
  if (recorded?.codec === 'none' || recorded?.layout.codecInside) return 'none';
  const head = await stored.peek(CODEC_HEAD, live ? isLineOfText : undefined);
  if (head.length === 0) stored.check();
  if (isContainer(head)) return 'none';
  if (recorded === undefined) return live && isLineOfText(head) ? 'none' : detectCodec(name, head, codecs);
  const own = codecs?.find((codec) => codec.name === recorded.codec);
  if (own !== undefined || codecNames.includes(recorded.codec)) return own ?? recorded.codec;
  throw new PartfileError('UNSUPPORTED', `it was written with the codec "${recorded.codec}", which is not built in`, {
    remedy: 'Give that codec as `inputCodec`.',
  });
}

/** No compressed stream gets as far as a line feed without another control character. */
function isLineOfText(head: Buffer): boolean {
  const hasUtf16Mark = head.length >= 2 && [0xfffe, 0xfeff].includes(head.readUInt16BE());
  // eslint-disable-next-line no-control-regex
  return hasUtf16Mark || /^[^\0\x02-\x08\x0e-\x1a]*\n/.test(head.toString('latin1', 0, 4096));
}
