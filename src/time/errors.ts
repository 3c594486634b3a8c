import { PartfileError } from '../base/errors.js';
import { quote } from '../base/describe.js';

/** The error for a value that is no time. `cause` continues a sentence whose subject is the value. */
export function invalidTime(text: string, cause: string, remedy?: string): PartfileError {
  return new PartfileError('INVALID_RECORD', `${quote(text)} ${cause}`, {
    remedy: remedy ?? 'Write it like 2026-07-28 10:05:03, or as epoch seconds or milliseconds.',
  });
}

/** The error for a value that has two plausible readings. */
export function ambiguousTime(text: string, cause: string, remedy: string): PartfileError {
  return new PartfileError('AMBIGUOUS_INPUT', `${quote(text)} ${cause}`, { remedy });
}

/** Returns the wall time, or throws if it is the NaN that stands for a day or a time of day that does not exist. */
export function existing(wall: number, text: string, remedy: string = 'Correct the value.'): number {
  if (Number.isNaN(wall)) throw invalidTime(text, 'names a day or a time of day that does not exist', remedy);
  return wall;
}
