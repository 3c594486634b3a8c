import { PartfileError } from '../base/errors.js';

/** Makes the error for compressed data that cannot be decoded. The reader adds the path. */
export function corrupt(format: string, fault: string, cause?: unknown): PartfileError {
  return new PartfileError('CORRUPT_DATA', `the ${format} data is damaged: ${fault}`, {
    remedy: `Check that the file is ${format} and was copied whole.`,
    cause,
  });
}

/** Makes that error from what a decompressor threw. */
export function corruptBecause(format: string, error: unknown): PartfileError {
  return error instanceof PartfileError ? error : corrupt(format, (error as Error).message, error);
}

/** Makes the error for data that holds more than the caller allows. */
export function beyondLimit(format: string, limit: number): PartfileError {
  return new PartfileError('CORRUPT_DATA', `the ${format} data expands to more than ${limit} bytes`, {
    remedy: 'Raise the limit if the file is sound.',
  });
}

/** Stops a decoder at a damaged block. Its caller adds the name of the format. */
export function checkBlock(isSound: boolean): void {
  if (!isSound) throw new Error('a block cannot be decoded');
}

export const CUT_SHORT = 'it is cut short';
