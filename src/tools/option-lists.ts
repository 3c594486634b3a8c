import { JOB_OPTION_NAMES } from '../job/job-options.js';

/** The options of reading that have the same name in every tool. */
export const SHARED_READ_OPTION_NAMES: readonly string[] = [
  ...['formats', 'codecs', 'writables', 'delimiter', 'header', 'columns', 'escape', 'skipLines', 'keepBlankRows'],
  ...['quotes', 'inputNull', 'pattern', 'comment', 'splitArrays', 'skipFooter', 'leftovers', 'invalidBytes'],
  ...['unionColumns', 'partitionConflict', 'partitions', 'verify', 'maxRecordSize', 'fileSystem', 'onNotice'],
];

export const READ_OPTION_NAMES: readonly string[] = ['format', 'charset', 'codec', ...SHARED_READ_OPTION_NAMES];

/** What every conversion takes, besides the options of reading and of formats. */
export const CONVERSION_OPTION_NAMES: readonly string[] = [
  'inputFormat',
  'inputCharset',
  'inputCodec',
  'format',
  'key',
  'value',
];

/** What `convert` takes to run its job. */
export const RUN_OPTION_NAMES: readonly string[] = [
  ...JOB_OPTION_NAMES,
  ...['memory', 'badRecords', 'tasks', 'partitioner', 'task', 'job', 'commitEvery', 'onCommit', 'webhdfs'],
];

/** The names that the tools and the command keep for themselves. */
export const TOOL_OPTION_NAMES: readonly string[] = [
  ...CONVERSION_OPTION_NAMES,
  ...RUN_OPTION_NAMES,
  ...['onBadRecord', 'targetSize', 'overwrite', 'output', 'json', 'quiet', 'help'],
];
