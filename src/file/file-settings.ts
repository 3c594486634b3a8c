import type { MemoryBudget } from '../bytes/budget.js';
import type { Codec } from '../codec/codec.js';
import type { FileName } from '../record/file-facts.js';
import type { Semaphore } from '../base/pool.js';
import type { Warn } from '../base/warnings.js';
import type { FailureLatch } from './failure-latch.js';
import type { Table } from './record-output.js';
import type { TextEncoding } from './text-encoding.js';

/** What the files of one writer share, so that each file itself stays small. */
export interface FileSettings {
  readonly encoding: TextEncoding;
  readonly codec: Codec;
  readonly level: number | undefined;
  /** Whether the format applies the codec itself, so that its bytes are stored as they are. */
  readonly isCodecInside: boolean;
  readonly budget: MemoryBudget;
  /** A block holds a place here while it is compressed, if the number of threads is limited. */
  readonly cores?: Semaphore;
  /** What formats see as `out.job`. */
  readonly job: object;
  readonly latch: FailureLatch;
  readonly warn: Warn;
  /** The table that a file of a job belongs to. */
  readonly tableOf?: (name: FileName) => Table;
  /** The file that the bytes continue, if they do. */
  readonly existing?: ExistingFile;
}

export interface ExistingFile {
  /** The start of its text, without a byte-order mark. */
  readonly text: string;
  /** The line ending that its last line lacks. */
  readonly missingEnding?: Uint8Array;
  /** Whether the format has declared that what it writes when it is closed may stand in the middle of a file. */
  readonly isAppendable?: boolean;
}
