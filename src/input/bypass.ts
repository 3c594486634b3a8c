import type { LineRules } from '../kernels/sort-plan.js';

/**
 * Lets a caller take a text reader's input, deal with the ordinary lines itself, and hand the others back in their turn.
 * When no chunk is left, the reader's own `fill` ends the file or raises the failure that ended the input.
 */
export interface Bypass {
  readonly rules: LineRules;
  /** Whether the next line would start a record, and be judged by nothing but `rules`. */
  readonly isBetweenRows: boolean;
  /** Valid UTF-8, unless `isMarked` says that it holds the marks of invalid bytes. */
  nextChunk(most: number): Promise<Buffer | undefined>;
  isMarked(chunk: Buffer): boolean;
  /** Hands text back, and returns whether the reader may have records now. */
  feed(text: Buffer): boolean;
  /** Says that so many lines were records which the caller has dealt with. */
  pass(lines: number): void;
}
