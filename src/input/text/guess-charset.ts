// Guesses serve only to name the likely answer in an error: no text is ever decoded by one.
import type * as Chardet from 'chardet';
import { resolveCharset } from '../../charset/registry.js';
import { sequenceLength } from '../../charset/utf8.js';
import { PartfileError } from '../../base/errors.js';
import { mention } from '../../base/option-names.js';
import { loadModule } from '../../base/load.js';

const UTF16_SAMPLE = 4096;

/** The names that the detector gives, and the charsets that such files are usually in. */
const USUAL_CHARSETS: Readonly<Record<string, readonly string[]>> = {
  GB18030: ['GBK', 'GB18030'],
  Shift_JIS: ['windows-31j'],
  'ISO-8859-1': ['windows-1252', 'ISO-8859-1'],
};

/* eslint-disable no-control-regex -- A magic that text may hold too, as Hive's delimiter is 01, needs what follows it. */
const FOREIGN_FORMATS: readonly [magic: RegExp, what: string, remedy: string][] = [
  [/^PK\x03\x04/, 'a zip archive or an Excel workbook', 'Unpack it, or save the sheet as CSV.'],
  [/^\xd0\xcf\x11\xe0/, 'an Excel workbook', 'Save the sheet as CSV.'],
  [/^PAR1\x15/, 'a Parquet file', 'Export it as CSV or JSON Lines.'],
  [/^Obj\x01[^]*avro\.(schema|codec)/, 'an Avro file', 'Export it as CSV or JSON Lines.'],
  [/^\xfd7zXZ\0/, 'compressed with xz', 'Pipe it in through "xz -dc".'],
];
/* eslint-enable no-control-regex */

/** Refuses a file that is no text, or that is UTF-16 without a mark: its NULs would pass for UTF-8. */
export function checkLooksLikeUtf8(head: Buffer): void {
  const start = head.toString('latin1', 0, UTF16_SAMPLE);
  const foreign = FOREIGN_FORMATS.find(([magic]) => magic.test(start));
  if (foreign) throw new PartfileError('INVALID_INPUT', `this is ${foreign[1]}, not text`, { remedy: foreign[2] });
  if (head.toString('latin1', 257, 263).startsWith('ustar') && head[256] === 0) {
    throw new PartfileError('INVALID_INPUT', 'this is a tar archive, not text', { remedy: 'Unpack it first.' });
  }
  const charset = guessUtf16(head.subarray(0, UTF16_SAMPLE));
  if (charset === undefined) return;
  throw new PartfileError('AMBIGUOUS_INPUT', `the text has NUL bytes where ${charset} has them, but no mark`, {
    remedy: `It is likely ${charset}: give ${mention('inputCharset', charset)}. If the NULs are data, give ${mention('inputCharset', 'UTF-8')}.`,
  });
}

function guessUtf16(sample: Buffer): string | undefined {
  if (!sample.includes(0)) return undefined;
  const text = sample.toString('latin1');
  const units = Math.floor(sample.length / 2);
  const share = (pattern: RegExp, parity: number): number =>
    [...text.matchAll(pattern)].filter(({ index }) => index % 2 === parity).length / units;
  const [even, odd] = [share(/\0/g, 0), share(/\0/g, 1)];
  if (odd > 4 * even && (odd > 0.25 || share(/\n\0/g, 0) > share(/\n(?!\0|$)/g, 0))) return 'UTF-16LE';
  if (even > 4 * odd && (even > 0.25 || share(/\0\n/g, 0) > share(/[^\0]\n/g, 0))) return 'UTF-16BE';
  return undefined;
}

/** Text in another charset has more invalid bytes than characters that are valid UTF-8 by chance. */
export function isMostlyUtf8(sample: Buffer): boolean {
  let [valid, invalid] = [0, 0];
  for (let at = 0, length; at < sample.length; at += Math.max(length, 1)) {
    length = sequenceLength(sample, at);
    if (length > 1) valid++;
    else if (length < 0) invalid++;
  }
  return valid >= 3 * invalid && valid > 0;
}

/** The charset that a sample is likely in. It starts at a character. */
export function guessCharset(sample: Buffer): string | undefined {
  const ranked = loadModule<typeof Chardet>('chardet').analyse(sample);
  // On a few words the detector's statistics say little, while pairs of high bytes point to a double-byte charset.
  const runs = sample.toString('latin1').match(/[\x80-\xff]+/g) ?? [];
  const isPaired = runs.filter((run) => run.length > 1).length * 2 > runs.length;
  const confident = ranked.filter(({ confidence }) => confidence > 50).map(({ name }) => name as string);
  const names = [...confident, ...(isPaired ? ['GB18030', 'Shift_JIS', 'Big5'] : []), 'ISO-8859-1'];
  return names.flatMap((name) => USUAL_CHARSETS[name] ?? [name]).find((name) => decodes(name, sample));
}

function decodes(name: string, sample: Buffer): boolean {
  try {
    resolveCharset(name).createDecoder().write(sample);
    return !name.startsWith('UTF');
  } catch {
    return false;
  }
}
