import { PartfileError } from '../base/errors.js';

/** The error for compressed data that cannot be decoded. The reader adds the path. */
export function corrupt(format: string, fault: string, cause?: unknown): PartfileError {
  return new PartfileError('CORRUPT_DATA', `the ${format} data is damaged: ${fault}`, {
    remedy: `Check that the file is ${format} and was copied whole.`,
    cause,
  });
}

/** Like {@link corrupt}, for what a decompressor threw. */
export function corruptBecause(format: string, error: unknown): PartfileError {
  return error instanceof PartfileError ? error : corrupt(format, (error as Error).message, error);
}

export const CUT_SHORT = 'it is cut short';
