// Before records are added to a file, its codec, its charset and its last line are checked here.
import { ByteBuffer } from '../bytes/byte-buffer.js';
import type { Charset } from '../charset/charset.js';
import { isPlainlyUtf8, markOf } from '../charset/evidence.js';
import { encoderFor, isUnicode } from '../charset/registry.js';
import type { Codec } from '../codec/codec.js';
import { endsWithTerminator } from '../codec/hadoop-blocks.js';
import { detectCodec } from '../codec/registry.js';
import { PartfileError, toPartfileError, withDetails } from '../base/errors.js';
import type { FileOutputFormat } from '../kit/file-output-format.js';
import { mention } from '../base/option-names.js';
import { invalidOption } from '../base/options.js';
import { readRange } from '../fs/ranges.js';
import { outerCodecOf, recordedLayoutOf, traitsOf } from '../kit/declarations.js';
import type { Location } from '../fs/location.js';
import type { ExistingFile } from '../file/file-settings.js';

const HEAD_SIZE = 512 << 10;
const TAIL_SIZE = 1024;

interface Ends {
  head: Buffer;
  tail: Buffer;
}

/** Refuses a file that the format's records would damage. It gives undefined if the file holds no text yet. */
export async function inspectExisting<K, V>(
  file: Location,
  size: number,
  format: FileOutputFormat<K, V>,
): Promise<ExistingFile | undefined> {
  const { charset } = format.formatSettings;
  try {
    const { head, tail } = await contentEnds(file, size, outerCodecOf(format));
    if (head.length === 0) return undefined;
    const { lineEnding } = recordedLayoutOf(format);
    const { binary, appendable } = traitsOf(format);
    // A format without a definition may be binary and not say so, so only its codec is checked.
    const isText = !binary && (typeof lineEnding === 'string' || format.formatSettings.defined !== undefined);
    if (!isText) return { text: leniently(head, charset) };
    const text = decodeHead(head, charset);
    const endsIn = (ending: string): boolean => tail.toString('hex').endsWith(encode(ending, charset).toString('hex'));
    if (typeof lineEnding !== 'string') {
      if (appendable || endsIn('\n')) return { text };
      throw new PartfileError(
        'UNSUPPORTED',
        'the file does not end with a line feed, so a record might run into its last',
        {
          remedy:
            'Give the format a layout with its lineEnding; or declare it appendable, if its records need no ending.',
        },
      );
    }
    const isEnded = endsIn(lineEnding) || (lineEnding === '\r\n' && endsIn('\n'));
    return isEnded ? { text } : { text: text + lineEnding, missingEnding: encode(lineEnding, charset) };
  } catch (error) {
    throw withDetails(toPartfileError(error, 'IO_FAILED', 'reading failed'), { path: file.display });
  }
}

/** A compressed file is read whole, as whatever is added after a damaged stream is lost with it. */
async function contentEnds(file: Location, size: number, codec: Codec): Promise<Ends> {
  const { fs, path } = file;
  const { head } = await endsOf(readRange(file, 0, HEAD_SIZE));
  const stored = { head, tail: (await endsOf(readRange(file, Math.max(0, size - TAIL_SIZE)))).tail };
  const found = detectCodec(path, stored.head, [codec]);
  if (found.name !== codec.name) {
    throw invalidOption(
      `the file's codec is ${found.name}, not ${codec.name}`,
      `Give ${mention('codec', found.name)}.`,
    );
  }
  if (codec.name === 'none') return stored;
  if (await endsWithTerminator(codec, stored.tail, () => fs.read(path))) {
    throw invalidOption('the file ends with an empty block, where Hadoop stops reading', 'Write a new file instead.');
  }
  return endsOf(codec.decode(fs.read(path)));
}

async function endsOf(chunks: AsyncIterable<Uint8Array>): Promise<Ends> {
  const ends: Ends = { head: Buffer.alloc(0), tail: Buffer.alloc(0) };
  for await (const chunk of chunks) {
    if (ends.head.length < HEAD_SIZE) ends.head = Buffer.concat([ends.head, chunk]);
    ends.tail = Buffer.concat([ends.tail, chunk.subarray(-TAIL_SIZE)]).subarray(-TAIL_SIZE);
  }
  return ends;
}

function decodeHead(head: Buffer, charset: Charset): string {
  const mark = markOf(head);
  const isOwnMark = mark === undefined || (isUnicode(charset) && mark[0].equals(encode('\ufeff', charset)));
  const shown = !isOwnMark ? mark[1] : !isUnicode(charset) && isLikelierUtf8(head, charset) ? 'UTF-8' : undefined;
  if (shown) throw invalidOption(`the file is in ${shown}, not ${charset.name}`, `Give ${mention('charset', shown)}.`);
  try {
    return textOf(head, charset);
  } catch {
    throw invalidOption(`the file is not in ${charset.name}`, 'Give the charset that it is in with `charset`.');
  }
}

/** One or two Chinese characters in GBK are often valid UTF-8 by chance, but seldom for a character of East Asia. */
function isLikelierUtf8(head: Buffer, charset: Charset): boolean {
  if (!isPlainlyUtf8(head, 1)) return false;
  const hasDoubleBytes = ['北', '가'].some((character) => charset.encodeCodePoint(character.charCodeAt(0)));
  return !hasDoubleBytes || isPlainlyUtf8(head) || /[\u3000-\u9fff\uac00-\ud7a3]/.test(head.toString());
}

function textOf(head: Buffer, charset: Charset): string {
  return charset
    .createDecoder()
    .write(head)
    .replace(/^\ufeff/, '');
}

function leniently(head: Buffer, charset: Charset): string {
  try {
    return textOf(head, charset);
  } catch (error) {
    return (error as { decodedBefore?: string }).decodedBefore ?? '';
  }
}

function encode(text: string, charset: Charset): Buffer {
  const bytes = new ByteBuffer();
  encoderFor(charset).encodeText(text, bytes, () => '?');
  return bytes.contents();
}
