// Metadata is stored in two forms: one JSON object, or JSON lines between a header and a count.
import { StringDecoder } from 'node:string_decoder';
import { PartfileError } from '../base/errors.js';
import { readWholeFile, writeAndClose, writeWholeFile } from '../fs/whole-files.js';
import { unlessMissing, type Output } from './output.js';
import { forEachPaced, isSliceOver, nextSlice } from '../base/pace.js';
import { asBuffer } from '../bytes/as-buffer.js';

export const FORMAT_VERSION = 2;

const PIECE_LENGTH = 1 << 17;

export type Fields = Record<string, unknown>;

export function damaged(output: Output, path: string, detail: string): PartfileError {
  return new PartfileError('CORRUPT_DATA', `the file is damaged: ${detail}`, {
    path: output.show(path),
    remedy:
      'Restore it from a copy. Or check the data by other means and delete .partfile and _partfile, with their positions.',
  });
}

function parse(output: Output, path: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw damaged(output, path, 'it is not valid JSON');
  }
}

function parseHeader(output: Output, path: string, text: string): Fields {
  const header = parse(output, path, text) as Fields | null;
  const version = header?.version;
  if (version === 1 || version === FORMAT_VERSION) return header!;
  if (typeof version !== 'number' || version < FORMAT_VERSION) throw damaged(output, path, 'it has no format version');
  throw new PartfileError(
    'UNSUPPORTED',
    `the format version is ${version}; this release reads up to ${FORMAT_VERSION}`,
    {
      path: output.show(path),
      remedy: 'Upgrade partfile.',
    },
  );
}

const headerLine = (fields: object): string => `${JSON.stringify({ version: FORMAT_VERSION, ...fields })}\n`;

export function writeObject(output: Output, path: string, fields: object, sync: boolean = output.sync): Promise<void> {
  return writeWholeFile(output.fs, output.at(path), headerLine(fields), { sync });
}

/** Creates an empty file, which has no contents to sync. */
export function writeMarker(output: Output, path: string): Promise<void> {
  return writeWholeFile(output.fs, output.at(path), '');
}

export async function readObject(output: Output, path: string): Promise<Fields | undefined> {
  const bytes = await unlessMissing(readWholeFile(output.fs, output.at(path)));
  return bytes && parseHeader(output, path, bytes.toString());
}

/** Writes the items in pieces. The count at the end shows a reader that none is missing. */
export async function writeLines(output: Output, path: string, header: object, items: Iterable<object>): Promise<void> {
  async function* pieces(): AsyncGenerator<Buffer> {
    let text = headerLine(header);
    let count = 0;
    for (const item of items) {
      text += `${JSON.stringify(item)}\n`;
      count++;
      if (text.length < PIECE_LENGTH) continue;
      yield Buffer.from(text);
      text = '';
      if (isSliceOver()) await nextSlice();
    }
    yield Buffer.from(`${text}${count}\n`);
  }
  await writeAndClose(await output.fs.create(output.at(path)), pieces(), output.sync);
}

/** Hands each item to `take`, which says whether it is valid. Returns the header, or undefined for a missing file. */
export function readLines(output: Output, path: string, take: (item: Fields) => boolean): Promise<Fields | undefined> {
  const read = async (): Promise<Fields> => {
    const decoder = new StringDecoder();
    let header: Fields | undefined;
    let count = 0;
    let ended = false;
    let rest = '';
    const takeLine = (line: string): void => {
      if (header === undefined) {
        header = parseHeader(output, path, line);
        return;
      }
      const item = parse(output, path, line);
      if (!ended && item === count) ended = true;
      else if (!ended && typeof item === 'object' && item !== null && take(item as Fields)) count++;
      else throw damaged(output, path, `line ${count + 2} is not valid`);
    };
    for await (const chunk of output.fs.read(output.at(path))) {
      const lines = (rest + decoder.write(asBuffer(chunk))).split('\n');
      rest = lines.pop()!;
      await forEachPaced(lines, takeLine);
    }
    if (!ended || rest !== '') throw damaged(output, path, 'it is cut short');
    return header!;
  };
  return unlessMissing(read());
}

/** The first result that `read` gives for one of the paths. */
export async function firstFound<T>(
  paths: readonly string[],
  read: (path: string) => Promise<T | undefined>,
): Promise<T | undefined> {
  for (const path of paths) {
    const found = await read(path);
    if (found !== undefined) return found;
  }
  return undefined;
}

export function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}
