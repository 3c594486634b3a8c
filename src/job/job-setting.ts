import type { Charset } from '../charset/charset.js';
import { keepsOldFiles, type SaveMode } from '../commit/committer.js';
import { warnOfTableLog } from '../commit/manifest/table-logs.js';
import { NO_SURVEY, type Survey } from '../commit/manifest/tables.js';
import type { Location } from '../fs/location.js';
import type { Warn } from '../base/warnings.js';
import type { RejectedDirectory } from './rejected.js';
import { surveyTables } from './survey.js';

/** What a job knows of its surroundings. The batches of a stream share one, and formats see it as `out.job`. */
export interface JobSetting {
  /** The output directory, as messages give it. */
  readonly directory: string;
  readonly survey: Survey;
  readonly warn: Warn;
  readonly rejected: RejectedDirectory | undefined;
}

/** The setting of a job that does not look at its directory. */
export function blindSetting({ display }: Location, warn: Warn, rejected?: RejectedDirectory): JobSetting {
  return { directory: display, survey: { ...NO_SURVEY }, warn, rejected };
}

/** Adds what the directory holds, and warns if readers would not see the job's files there. */
export async function surveyed(
  setting: JobSetting,
  location: Location,
  mode: SaveMode,
  charset?: Charset,
): Promise<JobSetting> {
  await warnOfTableLog(location, keepsOldFiles(mode), setting.warn);
  return { ...setting, survey: await surveyTables(location, mode, charset) };
}
