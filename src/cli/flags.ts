// These are the command's own flags, in the groups that its help shows. Each gives the library's option of the same name.

/** How the text of a flag becomes the value of its option. A `plugin` is a name, or the path of a module. */
export type FlagType =
  | 'required'
  | 'escaped'
  | 'list'
  | 'fields'
  | 'count'
  | 'index'
  | 'integer'
  | 'number'
  | 'size'
  | 'duration'
  | 'plugin';

export interface Flag {
  readonly name: string;
  readonly short?: string;
  /** What the help calls its value. A switch has none. */
  readonly value?: string;
  /** Without a type, the text is the value. */
  readonly type?: FlagType;
  /** The option that it gives, if its name does not tell. */
  readonly option?: string;
  /** The only values that it takes. */
  readonly choices?: readonly string[];
  readonly help: string;
}

export interface FlagGroup {
  readonly title: string;
  readonly flags: readonly Flag[];
}

const choice = (name: string, choices: readonly string[], help: string): Flag => ({
  name,
  value: choices.join('|'),
  choices,
  help,
});

export const INPUT_CODEC: Flag = {
  name: 'input-codec',
  value: 'NAME|./module.js',
  type: 'plugin',
  help: 'the codec of the input; by default found by content and extension',
};
export const INPUT_FORMAT: Flag = {
  name: 'input-format',
  value: 'lines|csv|jsonl|json|sequence|./module.js|PACKAGE',
  type: 'plugin',
  help: 'by manifest, content or extension, else lines',
};
export const MAX_RECORD_SIZE: Flag = {
  name: 'max-record-size',
  value: 'SIZE',
  type: 'size',
  help: 'refuse a larger record (64M)',
};

export const INPUT: FlagGroup = {
  title: 'Input',
  flags: [
    INPUT_FORMAT,
    {
      name: 'input-charset',
      value: 'NAME|./module.js',
      type: 'plugin',
      help: 'for input without a byte-order mark (UTF-8)',
    },
    INPUT_CODEC,
    { name: 'delimiter', value: 'S', type: 'escaped', help: 'between fields: a tab in lines; detected in csv' },
    { name: 'header', help: 'the first row names the fields; the default for csv' },
    { name: 'no-header', help: 'the first row is a record; the default for lines' },
    {
      name: 'columns',
      value: 'NAMES',
      type: 'list',
      help: 'names for input without a header; or the CSV columns for jsonl',
    },
    { name: 'skip-lines', value: 'N', type: 'index', help: 'lines to pass over at the top of each file' },
    { name: 'skip-footer', value: 'N', type: 'index', help: 'lines to pass over at the end of each file' },
    { name: 'comment', value: 'S', type: 'required', help: "what starts a line that is no record, such as '#'" },
    { name: 'pattern', value: 'REGEX', type: 'required', help: "its named groups are each line's fields" },
    choice('escape', ['doubled', 'backslash'], "backslash: Spark's csv, or lines as MySQL and PostgreSQL dump them"),
    { name: 'input-null', value: 'S', help: "the field that stands for null, such as '\\N'" },
    { name: 'quotes', help: 'in csv, quotes enclose fields even where that is doubtful' },
    { name: 'no-quotes', help: 'in csv, quotes are plain text' },
    { name: 'split-arrays', help: 'each item of a JSON array is a record; the default for .json' },
    { name: 'no-split-arrays', help: 'a JSON array is one record' },
    { name: 'union-columns', help: 'take the columns of all the files, with null where a file lacks one' },
    { name: 'keep-blank-rows', help: 'a row of only delimiters is a record; the default for the parts of a table' },
    { name: 'no-keep-blank-rows', help: 'a row of only delimiters is skipped' },
    choice('leftovers', ['skip', 'keep'], 'repeated headers, stray marks, NULs and backups (skip, with a notice)'),
    choice('invalid-bytes', ['fail', 'record'], 'bytes that the charset lacks: fail, or make one bad record (fail)'),
    choice('partition-conflict', ['file', 'directory'], 'whose value counts where a column and a directory differ'),
    { name: 'no-partitions', help: 'do not add the values of name=value directories to the records' },
    { name: 'no-verify', help: "do not check an earlier output's files against its manifest" },
    MAX_RECORD_SIZE,
  ],
};

export const RECORDS: FlagGroup = {
  title: 'Records',
  flags: [
    {
      name: 'format',
      value: 'text|csv|jsonl|sequence|./module.js|PACKAGE',
      type: 'plugin',
      help: "by default the input's; give it with --help to see a plug-in's flags",
    },
    { name: 'key', value: 'FIELDS', type: 'fields', help: 'the fields of the key, by name or by number from 1' },
    { name: 'value', value: 'FIELDS', type: 'fields', help: 'the fields of the value; by default all the others' },
  ],
};

export const ENCODING: FlagGroup = {
  title: 'Encoding',
  flags: [
    { name: 'charset', value: 'NAME|./module.js', type: 'plugin', help: 'by its name in Java, such as GBK' },
    choice(
      'unmappable',
      ['error', 'replace', 'similar'],
      'a character that the charset lacks: fail, "?" or a look-alike',
    ),
    {
      name: 'codec',
      value: 'NAME|./module.js',
      type: 'plugin',
      help: 'none, gzip, deflate, snappy, lz4, snappy-framed, lz4-frame, zstd, bzip2',
    },
    { name: 'level', value: 'N', type: 'integer', help: "the codec's level" },
  ],
};

export const PATHS: FlagGroup = {
  title: 'Paths',
  flags: [
    {
      name: 'partition-by',
      value: 'FIELDS',
      type: 'fields',
      help: "Hive's name=value directories; the fields leave the rows",
    },
    { name: 'path', value: 'TEMPLATE', help: '{2} {city} {time:%Y-%m-%d/%H} {now:%H-%M} {part} {task} {key} {input}' },
    { name: 'extension', value: 'auto|EXT', help: "ends each name, before the codec's: part-00000.csv.gz (none)" },
    { name: 'timezone', value: 'ZONE', help: 'for times that carry a zone, and for {now} (UTC)' },
    choice('date-order', ['dmy', 'mdy'], 'how to read a date such as 01/02/2026'),
    { name: 'tasks', value: 'N', type: 'count', help: 'spread the records over N tasks by the hash of --key' },
    choice('partitioner', ['hadoop', 'spark'], 'whose hash that is (hadoop)'),
    { name: 'max-records', value: 'N', type: 'count', help: 'start a new file after N records' },
    { name: 'max-bytes', value: 'SIZE', type: 'size', help: 'start a new file at this size, before compression' },
    { name: 'max-age', value: 'TIME', type: 'duration', help: 'start a new file after this time' },
  ],
};

export const LIMITS: FlagGroup = {
  title: 'Limits',
  flags: [
    { name: 'max-files', value: 'N', type: 'count', help: 'a guard against a key chosen by mistake (100000)' },
    { name: 'max-open-files', value: 'N', type: 'count', help: 'open at once (128)' },
    { name: 'memory', value: 'SIZE', type: 'size', help: 'for buffers; the rest waits on disk (128M)' },
    { name: 'spill-directory', value: 'DIR', help: "where it waits (the system's temporary directory)" },
    { name: 'threads', value: 'N', type: 'count', help: 'that sort and compress at once (one for each core)' },
  ],
};

export const OUTPUT_DIRECTORY: Flag = {
  name: 'output',
  short: 'o',
  value: 'DIR',
  help: 'a path, or a webhdfs://, swebhdfs:// or s3:// URL',
};
export const MODE: Flag = choice(
  'mode',
  ['error', 'overwrite', 'overwrite-partitions', 'overwrite-files', 'append', 'ignore'],
  'if the directory holds something (error)',
);
export const FORCE: Flag = { name: 'force', help: "overwrite a directory that is not a job's output" };
export const NO_SYNC: Flag = { name: 'no-sync', help: 'skip fsync: faster, but a power cut may lose the output' };
export const JSON_REPORT: Flag = { name: 'json', help: 'print the report as JSON' };
export const QUIET: Flag = { name: 'quiet', short: 'q', help: 'no progress and no summary' };
export const JOB_ID: Flag = {
  name: 'job',
  value: 'ID',
  type: 'required',
  help: 'the id that "partfile job setup" printed',
};

export const JOB: FlagGroup = {
  title: 'Job',
  flags: [
    OUTPUT_DIRECTORY,
    MODE,
    FORCE,
    choice('bad-records', ['fail', 'divert'], 'divert puts them under _rejected/ with their line and reason (fail)'),
    { name: 'rejected', value: 'DIR', type: 'required', help: 'divert them to this directory, outside the output' },
    {
      name: 'commit-every',
      value: 'TIME',
      type: 'duration',
      help: 'add a batch this often, for input that never ends',
    },
    JOB_ID,
    { name: 'task', value: 'N', type: 'index', help: 'the number of this task; with --job, its receipt is printed' },
    { name: 'webhdfs', value: 'URL', help: 'under Hadoop Streaming, how to reach hdfs://' },
    NO_SYNC,
    { name: 'dry-run', help: 'make every check and show the paths, but write nothing' },
    JSON_REPORT,
    QUIET,
  ],
};
