import type { Charset } from '../../charset/charset.js';
import { StrictDecoder, UndecodableBytes } from '../../charset/decoding.js';
import { isPlainlyUtf8, markOf, UTF8_MARK } from '../../charset/evidence.js';
import { isUnicode, resolveCharset } from '../../charset/registry.js';
import { TableCharset } from '../../charset/table-charset.js';
import { PartfileError, toPartfileError } from '../../base/errors.js';
import type { InputFile } from '../input-file.js';
import { ByteStream } from '../byte-stream.js';
import type { ReaderSettings } from '../reader-options.js';
import { checkLooksLikeUtf8 } from './guess-charset.js';
import { joinMarked, lineAround, SHOWN_BYTES } from './invalid-bytes.js';
import { TO_DIVERT, validated, withMarks } from './valid-utf8.js';

const SAMPLE_SIZE = 4096;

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

/**
 * Decodes a file by what its job recorded, or else by its mark, or else by the charset that was given. With
 * `marksInvalid`, it goes on after bytes that the charset does not define.
 */
export async function decodeText(
  bytes: ByteStream,
  input: InputFile,
  settings: ReaderSettings,
  marksInvalid: boolean,
): Promise<Text> {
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
  const checked = (): AsyncGenerator<Buffer> =>
    marksInvalid ? withMarks(bytes) : validated(bytes, !declared, settings.live);
  const utf8 = new ByteStream(charset.name === 'UTF-8' ? checked() : transcoded(bytes, charset, marksInvalid));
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

async function* transcoded(bytes: ByteStream, charset: Charset, marksInvalid: boolean): AsyncGenerator<Buffer> {
  let last: Buffer = Buffer.alloc(0);
  const noted = (text: Buffer): Buffer => {
    last = Buffer.concat([last, text.subarray(-SHOWN_BYTES)]).subarray(-SHOWN_BYTES);
    return text;
  };
  try {
    const decoder = charset.createDecoder();
    if (marksInvalid && decoder instanceof StrictDecoder) {
      for await (const chunk of bytes) yield joinMarked(decoder.writePastFaults(chunk, false));
      yield joinMarked(decoder.writePastFaults(last, true));
      return;
    }
    for await (let chunk of bytes) {
      if (charset instanceof TableCharset && decoder instanceof StrictDecoder) {
        const { utf8, end } = charset.decodeCommon((chunk = decoder.afterHeldBack(chunk)));
        for (const piece of utf8) yield noted(piece);
        chunk = chunk.subarray(end);
      }
      yield noted(Buffer.from(decoder.write(chunk)));
    }
    yield Buffer.from(decoder.end());
  } catch (error) {
    if (!(error instanceof UndecodableBytes)) {
      throw toPartfileError(error, 'INVALID_INPUT', `the bytes are not valid ${charset.name}`);
    }
    const before = Buffer.from(error.decodedBefore);
    yield before;
    const line = lineAround(Buffer.concat([last, before]), joinMarked([error.bytes]));
    throw new PartfileError('INVALID_INPUT', `${error.reason}, at the end of ${line}`, {
      remedy: `${error.remedy} The option is \`inputCharset\`. ${TO_DIVERT}`,
    });
  }
}
