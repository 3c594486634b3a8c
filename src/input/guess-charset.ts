// Guesses serve only to name the likely answer in an error: no text is ever decoded by one.
import type * as Chardet from 'chardet';
import { resolveCharset } from '../charset/registry.js';
import { PartfileError } from '../base/errors.js';
import { mention } from '../base/option-names.js';
import { loadModule } from '../base/load.js';

const GUESS_SAMPLE = 32 << 10;
const UTF16_SAMPLE = 4096;

/** The names that the detector gives, and the charsets that such files are usually in. */
const USUAL_CHARSETS: Readonly<Record<string, readonly string[]>> = {
  GB18030: ['GBK', 'GB18030'],
  Shift_JIS: ['windows-31j'],
  'ISO-8859-1': ['windows-1252', 'ISO-8859-1'],
};

const FOREIGN_FORMATS: readonly [magic: string, what: string, remedy: string][] = [
  ['PK\x03\x04', 'a zip archive or an Excel workbook', 'Unpack it, or save the sheet as CSV.'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook', 'Save the sheet as CSV.'],
  ['PAR1\x15', 'a Parquet file', 'Export it as CSV or JSON Lines.'],
  ['Obj\x01', 'an Avro file', 'Export it as CSV or JSON Lines.'],
  ['\xfd7zXZ\0', 'compressed with xz', 'Pipe it in through "xz -dc".'],
];

/** Refuses a file that is no text, or that is UTF-16 without a mark: its NULs would pass for UTF-8. */
export function checkLooksLikeUtf8(head: Buffer): void {
  const start = head.toString('latin1', 0, 8);
  const foreign = FOREIGN_FORMATS.find(([magic]) => start.startsWith(magic));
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

/** The error for bytes that are not UTF-8 where no charset was named. `fromFault` starts at them. */
export function notUtf8(reason: string, fromFault: Buffer, followsOtherUtf8: boolean): PartfileError {
  const likely = followsOtherUtf8 ? undefined : guessCharset(fromFault.subarray(0, GUESS_SAMPLE));
  const remedy = followsOtherUtf8
    ? 'The text before is UTF-8, so mend this line; or name another charset with `inputCharset`.'
    : likely === undefined
      ? 'Name its charset with `inputCharset`.'
      : `The file is likely ${likely}: give ${mention('inputCharset', likely)}, or the charset that it is in.`;
  return new PartfileError('AMBIGUOUS_INPUT', reason, { remedy });
}

function guessCharset(sample: Buffer): string | undefined {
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
