import type { Arguments, Syntax } from './arguments.js';
import * as flags from './flags.js';
import type { FlagGroup } from './flags.js';
import { BUILT_IN_GROUPS } from './format-flags.js';
import * as job from './job.js';
import { cat, compact, merge } from './join.js';
import { drop, recover, verify } from './maintenance.js';
import { ls } from './ls.js';
import { append, write } from './write.js';

export interface Command extends Syntax {
  readonly summary: string;
  readonly examples: readonly string[];
  /** Does the work, and gives the exit code if that is not 0. */
  readonly run: (args: Arguments) => Promise<number | void>;
}

const options = (...list: flags.Flag[]): FlagGroup => ({ title: 'Options', flags: list });

export const COMMANDS: readonly Command[] = [
  {
    name: 'write',
    operands: '[INPUT...] -o DIR',
    arity: [0, Infinity],
    summary: 'Write the records of files, folders, globs or standard input into a directory, all or nothing',
    examples: [
      'partfile write orders.csv -o out --partition-by city --charset GBK --codec gzip',
      "partfile write logs/ -o out --delimiter '|' --path '{19:%Y-%m-%d/%H}/{part}' --mode append",
      "tail -F app.jsonl | partfile write -o lake --input-format jsonl --path '{time:%F}/{part}' --commit-every 1m",
    ],
    groups: [flags.JOB, flags.INPUT, flags.RECORDS, flags.PATHS, flags.ENCODING, flags.LIMITS, ...BUILT_IN_GROUPS],
    run: write,
  },
  {
    name: 'append',
    operands: '[INPUT...] -o FILE',
    arity: [0, Infinity],
    summary: 'Add records to one file, all or none, and create it if it is missing',
    examples: [
      'echo "job done" | partfile append -o audit.log',
      'partfile append today.csv -o all.csv.gz --charset GBK',
    ],
    groups: [
      options({ ...flags.OUTPUT_DIRECTORY, value: 'FILE' }, flags.NO_SYNC, flags.JSON_REPORT, flags.QUIET),
      ...[flags.INPUT, flags.RECORDS, flags.ENCODING, ...BUILT_IN_GROUPS],
    ],
    run: append,
  },
  {
    name: 'cat',
    operands: 'PATH...',
    arity: [1, Infinity],
    summary: 'Print files or an output as UTF-8; "-" is standard input',
    examples: ['partfile cat out | head', 'partfile cat orders.gz --input-charset GBK'],
    groups: [flags.INPUT],
    run: cat,
  },
  {
    name: 'merge',
    operands: 'DIR FILE',
    arity: [2, Infinity],
    summary: 'Join files into one valid file, with one header and one byte-order mark',
    examples: ['partfile merge out orders.csv', 'partfile merge out orders.csv.gz --charset GBK'],
    groups: [
      options(
        { name: 'overwrite', help: 'replace the file if it exists' },
        flags.NO_SYNC,
        flags.JSON_REPORT,
        flags.QUIET,
      ),
      ...[flags.ENCODING, flags.INPUT],
    ],
    run: merge,
  },
  {
    name: 'compact',
    operands: 'DIR',
    arity: [1, 1],
    summary: 'Join the small files of an output, or of one partition, in one commit',
    examples: ['partfile compact lake/day=2026-07-28'],
    groups: [
      options(
        { name: 'target-size', value: 'SIZE', type: 'size', help: 'the most stored bytes in a joined file (128M)' },
        { name: 'dry-run', help: 'show what would be joined and change nothing' },
        { ...flags.INPUT_FORMAT, value: './module.js|PACKAGE', help: 'a plug-in whose files are joined too' },
        ...[flags.INPUT_CODEC, flags.MAX_RECORD_SIZE, flags.NO_SYNC, flags.JSON_REPORT, flags.QUIET],
      ),
    ],
    run: compact,
  },
  {
    name: 'ls',
    operands: 'DIR',
    arity: [1, 1],
    summary: 'List the files of an output or a partition, with their records, size, charset and codec',
    examples: ['partfile ls lake/day=2026-07-28', 'partfile ls lake --json'],
    groups: [options({ ...flags.JSON_REPORT, help: 'print the list as JSON' }, flags.QUIET)],
    run: ls,
  },
  {
    name: 'drop',
    operands: 'PARTITION',
    arity: [1, 1],
    summary: 'Remove a partition, or any directory or file, from its output in one commit',
    examples: ['partfile drop lake/day=2026-07-28'],
    groups: [
      options(
        { name: 'force', help: 'remove files that no job wrote, too' },
        { name: 'dry-run', help: 'show what would be removed and change nothing' },
        ...[flags.NO_SYNC, flags.JSON_REPORT, flags.QUIET],
      ),
    ],
    run: drop,
  },
  {
    name: 'verify',
    operands: 'DIR',
    arity: [1, 1],
    summary: 'Check every file of an output against its manifest',
    examples: ['partfile verify out'],
    groups: [options(flags.JSON_REPORT, flags.QUIET)],
    run: verify,
  },
  {
    name: 'recover',
    operands: 'DIR',
    arity: [1, 1],
    summary: 'Finish or undo an interrupted commit, and clear the staging of dead jobs',
    examples: ['partfile recover out'],
    groups: [options(flags.JSON_REPORT, flags.QUIET)],
    run: recover,
  },
  {
    name: 'job setup',
    operands: '-o DIR',
    arity: [0, 0],
    summary: 'Start a job whose tasks run elsewhere, and print its id',
    examples: ['job=$(partfile job setup -o out --mode overwrite)'],
    groups: [options(flags.OUTPUT_DIRECTORY, flags.MODE, flags.FORCE, flags.NO_SYNC)],
    run: job.setup,
  },
  {
    name: 'job commit',
    operands: '-o DIR --job ID',
    arity: [0, 0],
    summary: 'Publish the attempts whose receipts are on standard input',
    examples: ['cat receipt-* | partfile job commit -o out --job "$job" --tasks 10'],
    groups: [
      options(
        ...[flags.OUTPUT_DIRECTORY, flags.JOB_ID],
        {
          name: 'tasks',
          value: 'N',
          type: 'index',
          help: 'how many tasks there are, so that a missing receipt is refused',
        },
        ...[flags.JSON_REPORT, flags.QUIET],
      ),
    ],
    run: job.commit,
  },
  {
    name: 'job abort',
    operands: '-o DIR --job ID',
    arity: [0, 0],
    summary: "Remove all that a job's tasks wrote",
    examples: ['partfile job abort -o out --job "$job"'],
    groups: [options(flags.OUTPUT_DIRECTORY, flags.JOB_ID)],
    run: job.abort,
  },
];
