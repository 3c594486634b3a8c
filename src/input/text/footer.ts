import { PartfileError } from '../../base/errors.js';
import { CR, LF } from '../row-parser.js';

/** Once this much is held back, it is searched again only after it has grown by half. */
const MUCH = 64 << 10;

export interface FooterSettings {
  readonly lines: number;
  readonly maxSize: number;
  /** Is told the footer's first line if blank lines followed the footer, which a user may have counted. */
  readonly onDoubt: (firstLine: string) => void;
}

/** Text without its last lines. Blank lines at the very end do not count, and are dropped too. */
export async function* withoutFooter(
  text: AsyncIterable<Buffer>,
  { lines, maxSize, onDoubt }: FooterSettings,
): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let size = 0;
  let nextTry = 0;
  const release = (): Buffer => {
    const all = held.length === 1 ? held[0] : Buffer.concat(held);
    const start = startOfLast(lines, all);
    held = [Buffer.from(all.subarray(start))];
    size = held[0].length;
    nextTry = size > MUCH ? size * 1.5 : 0;
    return all.subarray(0, start);
  };
  try {
    for await (const chunk of text) {
      held.push(chunk);
      if ((size += chunk.length) > nextTry) yield release();
      if (held[0].length > maxSize) break;
    }
  } catch (error) {
    // The text before a fault comes first, so that the reader can tell its line.
    yield Buffer.concat(held);
    throw error;
  }
  yield release();
  if (size > maxSize) {
    throw new PartfileError('INVALID_INPUT', `the ${lines} lines from here on have more than ${maxSize} bytes`, {
      remedy: 'If that is right, raise `maxRecordSize`, which limits a footer too.',
    });
  }
  const [footer] = held;
  const end = endOfText(footer);
  const breaksAfter = footer.toString('latin1', end, end + 1024).match(/\r\n?|\n/g) ?? [];
  if (end > 0 && breaksAfter.length > 1) onDoubt(/[^\r\n]+/.exec(footer.toString('utf8', 0, 1024))?.[0] ?? '');
}

function endOfText(bytes: Buffer): number {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] <= 0x20) end--;
  return end;
}

function startOfLast(lines: number, bytes: Buffer): number {
  for (let at = endOfText(bytes) - 1; at >= 0; at--) {
    const endsLine = bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF);
    if (endsLine && --lines === 0) return at + 1;
  }
  return 0;
}
