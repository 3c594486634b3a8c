import type { Codec } from '../codec/codec.js';
import { codecNames, detectCodec, resolveCodec } from '../codec/registry.js';
import { PartfileError, toPartfileError, withDetails, type ErrorDetails } from '../base/errors.js';
import type { InputFile } from '../tools/find/find-inputs.js';
import { Peekable } from './byte-stream.js';
import type { ReadSettings } from './input-options.js';

const CODEC_HEAD = 512 << 10;
const SEQUENCE_MAGIC: Buffer = Buffer.from('SEQ');

/** A file's bytes once they are decompressed. */
export interface Content {
  readonly codec: Codec;
  readonly bytes: Peekable;
}

/** Opens a file and finds its codec: the one that is given, the one that is recorded, or the one that it shows. */
export async function openContent(input: InputFile, settings: ReadSettings): Promise<Content> {
  const stored = new Peekable(input.read());
  try {
    const codec = declaredCodec(input, settings) ?? (await detectedCodec(input, stored, settings));
    return { codec, bytes: codec.name === 'none' ? stored : new Peekable(decoded(codec, stored)) };
  } catch (error) {
    await stored.close();
    throw inFile(error, input);
  }
}

/** A decoder that is given up before its first chunk never reaches the file, which would stay open. */
async function* decoded(codec: Codec, stored: Peekable): AsyncGenerator<Uint8Array> {
  try {
    yield* codec.decode(stored);
  } catch (error) {
    throw toPartfileError(error, 'CORRUPT_DATA', `the codec ${codec.name} failed`);
  } finally {
    await stored.close();
  }
}

function declaredCodec({ recorded }: InputFile, { codec, codecs }: ReadSettings): Codec | undefined {
  if (codec !== undefined) return resolveCodec(codec);
  if (recorded === undefined) return undefined;
  // The codec of a SequenceFile works inside it.
  if (recorded.layout.keyClass !== undefined) return resolveCodec('none');
  const own = codecs?.find(({ name }) => name === recorded.codec);
  if (own !== undefined || codecNames.includes(recorded.codec)) return resolveCodec(own ?? recorded.codec);
  throw new PartfileError('UNSUPPORTED', `it was written with the codec "${recorded.codec}", which is not built in`, {
    remedy: 'Give that codec: --input-codec ./module.js, or the option codecs.',
  });
}

async function detectedCodec(input: InputFile, stored: Peekable, settings: ReadSettings): Promise<Codec> {
  const head = await stored.peek(CODEC_HEAD, settings.live ? isLineOfText : undefined);
  if (head.length === 0) stored.check();
  if (isSequence(head) || (settings.live && isLineOfText(head))) return resolveCodec('none');
  return detectCodec(input.name, head, settings.codecs);
}

/** No compressed stream gets as far as a line feed without another control character. */
function isLineOfText(head: Buffer): boolean {
  const hasUtf16Mark = head.length >= 2 && [0xfffe, 0xfeff].includes(head.readUInt16BE());
  // eslint-disable-next-line no-control-regex
  return hasUtf16Mark || /^[^\0\x02-\x08\x0e-\x1a]*\n/.test(head.toString('latin1', 0, 4096));
}

export function isSequence(head: Buffer): boolean {
  return head.length > 3 && SEQUENCE_MAGIC.equals(head.subarray(0, 3)) && head[3] >= 1 && head[3] <= 6;
}

/** Names the file, and any further place, in an error that arose while it was read. */
export function inFile(error: unknown, { name }: InputFile, place: ErrorDetails = {}): PartfileError {
  const known = toPartfileError(error, 'IO_FAILED', 'reading failed');
  const isAboutText = known.code === 'INVALID_INPUT' || known.code === 'AMBIGUOUS_INPUT';
  const isPlaced = known.line !== undefined || known.record !== undefined;
  return withDetails(known, { path: name, ...(isAboutText && !isPlaced && place) });
}
