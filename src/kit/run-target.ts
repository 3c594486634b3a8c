import type { Semaphore } from '../base/pool.js';
import type { Encoder } from '../charset/charset.js';
import type { Run } from '../writer/runs.js';
import type { PathRecipe } from './record-paths.js';

/** What a batch must be sorted and encoded for. It may change with the input, and when a warning has been given. */
export interface RunSetting {
  /** There is none where there is only one file, whose path is then empty. */
  readonly recipe: PathRecipe | undefined;
  readonly encoder: Encoder;
  /** The path of the last single record. */
  readonly lastPath: string;
  readonly cores: Semaphore | undefined;
}

/** A writer that also takes runs of records which are sorted by path. */
export interface RunTarget {
  /** It is undefined if a hook must see each record. */
  runSetting(): RunSetting | undefined;
  writeRunTo(path: string, run: Run): void | Promise<void>;
}
