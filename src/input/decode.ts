import { isAscii, isUtf8 } from 'node:buffer';
import type { Charset } from '../charset/charset.js';
import { UndecodableBytes } from '../charset/decoding.js';
import { endOfWholeCharacters, isPlainlyUtf8, markOf, UTF8_MARK } from '../charset/evidence.js';
import { isUnicode, resolveCharset } from '../charset/registry.js';
import { sequenceLength } from '../charset/utf8.js';
import { PartfileError, toPartfileError, withDetails } from '../base/errors.js';
import type { InputFile } from './input-file.js';
import { ByteStream } from './byte-stream.js';
import type { ReaderSettings } from './reader-options.js';
import { checkLooksLikeUtf8, notUtf8 } from './guess-charset.js';

const SAMPLE_SIZE = 4096;
const NO_BYTES: Buffer = Buffer.alloc(0);

/** The text of a file. */
export interface Text {
  /** The charset that it was in. */
  readonly charset: Charset;
  readonly hadMark: boolean;
  /** Valid UTF-8 in whole characters, without the mark. At a fault, all the text before it comes first. */
  readonly utf8: ByteStream;
}

export function hasLine(head: Buffer): boolean {
  return head.includes(0x0a);
}

/** Decodes a file by what its job recorded, or else by its mark, or else by the charset that was given. */
export async function decodeText(bytes: ByteStream, input: InputFile, settings: ReaderSettings): Promise<Text> {
  const head = await bytes.peek(SAMPLE_SIZE, settings.live ? hasLine : undefined);
  const given = settings.charset === undefined ? undefined : resolveCharset(settings.charset);
  const recorded = recordedCharset(input, given);
  const marked = recorded === undefined || isUnicode(recorded) ? markOf(head) : undefined;
  const declared = recorded ?? (marked ? resolveCharset(marked[1]) : given);
  if (declared === undefined) checkLooksLikeUtf8(head);
  const charset = declared ?? resolveCharset('UTF-8');
  if (charset === given && !isUnicode(given) && !recorded && isPlainlyUtf8(head)) {
    settings.onNotice?.(`${input.name} is read as ${given.name}, but it looks like UTF-8.`);
  }
  const utf8 = new ByteStream(charset.name === 'UTF-8' ? validated(bytes, !declared) : transcoded(bytes, charset));
  const keptMark = UTF8_MARK.equals((await utf8.peek(1)).subarray(0, UTF8_MARK.length));
  // A decoder that takes its byte order from the mark has dropped it, and a second one is text.
  if (keptMark && !(recorded?.preamble && marked)) utf8.skip(UTF8_MARK.length);
  return { charset, hadMark: keptMark || marked !== undefined, utf8 };
}

/** A charset that is given counts only where the recorded one is the default, or is not built in. */
function recordedCharset({ recorded }: InputFile, given: Charset | undefined): Charset | undefined {
  if (recorded === undefined) return undefined;
  if (given?.name === recorded.charset) return given;
  try {
    const charset = resolveCharset(recorded.charset);
    // Bytes are written as they are, so a file that is recorded as UTF-8, the default, may hold another charset.
    return charset.name === 'UTF-8' ? (given ?? charset) : charset;
  } catch {
    if (given !== undefined) return given;
    throw new PartfileError(
      'UNSUPPORTED',
      `it was written in the charset "${recorded.charset}", which is not built in`,
      {
        remedy: 'Give that charset as `inputCharset`.',
      },
    );
  }
}

async function* transcoded(bytes: ByteStream, charset: Charset): AsyncGenerator<Buffer> {
  try {
    const decoder = charset.createDecoder();
    for await (const chunk of bytes) yield Buffer.from(decoder.write(chunk));
    yield Buffer.from(decoder.end());
  } catch (error) {
    if (!(error instanceof UndecodableBytes)) {
      throw toPartfileError(error, 'INVALID_INPUT', `the bytes are not valid ${charset.name}`);
    }
    yield Buffer.from(error.decodedBefore);
    throw withDetails(error, { remedy: `${error.remedy} The option is \`inputCharset\`.` });
  }
}

/** Checks UTF-8 without copying it. `isAssumed` says that nothing named the charset. */
async function* validated(bytes: ByteStream, isAssumed: boolean): AsyncGenerator<Buffer> {
  let heldBack = NO_BYTES;
  let otherUtf8 = false;
  for await (let chunk of bytes) {
    if (heldBack.length > 0) {
      const joint = Buffer.concat([heldBack, chunk.subarray(0, 3)]);
      const length = sequenceLength(joint, 0);
      if (length < 0) throw invalidUtf8(Buffer.concat([heldBack, chunk]), isAssumed, otherUtf8);
      if (length > 0) yield joint.subarray(0, length);
      chunk = length > 0 ? chunk.subarray(length - heldBack.length) : joint;
    }
    const whole = chunk.subarray(0, endOfWholeCharacters(chunk));
    const isValid = isUtf8(whole);
    const valid = isValid ? whole : whole.subarray(0, endOfValid(whole));
    otherUtf8 ||= !isAscii(valid) && (isValid || isPlainlyUtf8(valid));
    yield valid;
    if (!isValid) throw invalidUtf8(chunk.subarray(startOfRun(chunk, valid.length)), isAssumed, otherUtf8);
    heldBack = chunk.subarray(whole.length);
  }
  if (heldBack.length > 0) throw invalidUtf8(heldBack, isAssumed, otherUtf8);
}

function endOfValid(bytes: Buffer): number {
  let end = 0;
  for (let length; end < bytes.length && (length = sequenceLength(bytes, end)) > 0;) end += length;
  return end;
}

/** Where the run of high bytes around `at` starts, which is where a character of another charset starts. */
function startOfRun(bytes: Buffer, at: number): number {
  while (at > 0 && bytes[at - 1] >= 0x80) at--;
  return at;
}

function invalidUtf8(fromRun: Buffer, isAssumed: boolean, followsOtherUtf8: boolean): PartfileError {
  const shown = fromRun
    .subarray(endOfValid(fromRun))
    .subarray(0, 4)
    .toString('hex')
    .replace(/..(?!$)/g, '$& ');
  const reason = `the text is not UTF-8 at the bytes ${shown}`;
  if (isAssumed) return notUtf8(reason, fromRun, followsOtherUtf8);
  return new PartfileError('INVALID_INPUT', reason, { remedy: 'Mend it, or name its charset with `inputCharset`.' });
}
