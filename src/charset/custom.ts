import { PartfileError, toPartfileError } from '../base/errors.js';
import type { Charset } from './charset.js';
import { codePointName } from './code-points.js';

/** Refuses what is not a {@link Charset}. */
export function checkCharset(charset: Charset): void {
  const fault = faultOf(charset);
  if (fault === undefined) return;
  throw new PartfileError('INVALID_OPTION', `the charset ${fault}`, {
    remedy: 'Give a name such as "UTF-8", or an object with name, encodeCodePoint and createDecoder.',
  });
}

function faultOf(charset: Charset): string | undefined {
  if (typeof charset !== 'object' || charset === null) return `is ${charset === null ? 'null' : typeof charset}`;
  if (typeof charset.name !== 'string' || charset.name === '') return 'has no name';
  for (const method of ['encodeCodePoint', 'createDecoder'] as const) {
    if (typeof charset[method] !== 'function') return `"${charset.name}" has no method ${method}`;
  }
  if (charset.preamble === undefined || ArrayBuffer.isView(charset.preamble)) return undefined;
  return `"${charset.name}" has a preamble that is not a Uint8Array`;
}

/** Asks a user's charset for a code point, and refuses an answer that is not bytes, which would corrupt the file. */
export function checkedAnswer(charset: Charset, codePoint: number): ArrayLike<number> | undefined {
  const subject = (): string => `the charset "${charset.name}", asked for ${codePointName(codePoint)},`;
  let answer: ArrayLike<number> | undefined;
  try {
    answer = charset.encodeCodePoint(codePoint);
  } catch (error) {
    throw toPartfileError(error, 'USER_CODE_FAILED', `${subject()} failed`);
  }
  if (answer === undefined || (answer?.length > 0 && Array.from(answer).every(isByte))) return answer;
  throw new PartfileError('USER_CODE_FAILED', `${subject()} did not return bytes`, {
    remedy: 'Return one or more whole numbers from 0 to 255, or undefined for a character that it lacks.',
  });
}

function isByte(value: number): boolean {
  return Number.isInteger(value) && value >= 0 && value <= 0xff;
}
