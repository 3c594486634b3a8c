// What the ways of writing have in common.
import type { FormatOptions } from '../../kit/format-options.js';
import { checkResourceOptions, type Progress, type ResourceOptions } from '../../job/job-options.js';
import type { Task } from '../../job/task.js';
import type { Arguments } from '../arguments.js';
import { watchSignals } from '../signals.js';
import { counted, isTerminal, onWarning, showStatus, sized } from '../terminal.js';
import { formatOptionsFrom, planFor, type Plan } from './choose-format.js';
import type { Destination } from './pump.js';
import { Source } from './source.js';

export interface Work {
  readonly source: Source;
  readonly plan: Plan;
  readonly resources: ResourceOptions;
}

/** Checks the flags, opens the first input and makes the format. `defaults` yield to the flags. */
export async function prepare(args: Arguments, defaults: FormatOptions = {}): Promise<Work> {
  const options = { ...defaults, ...(await formatOptionsFrom(args)) };
  const limits = {
    memoryBudget: args.size('memory'),
    spillDirectory: args.text('spill-directory'),
    maxOpenFiles: args.count('max-open-files'),
    maxFiles: args.count('max-files'),
  };
  checkResourceOptions(limits);
  if (args.text('bad-records') === 'fail') args.refuse(['rejected'], 'with --bad-records fail');
  const rejected = args.has('rejected') ? args.required('rejected') : undefined;
  const signal = watchSignals();
  const source = await Source.open(args, signal);
  const showsProgress = !args.has('quiet') && isTerminal(2);
  const onProgress = showsProgress ? (progress: Progress) => showProgress(progress, source.shareRead) : undefined;
  return {
    source,
    plan: await planFor(args, options, source),
    resources: { ...limits, signal, onProgress, onWarning, rejected },
  };
}

function showProgress({ phase, records, files, bytes }: Progress, shareRead: number | undefined): void {
  const share = shareRead === undefined ? 'writing' : `${Math.floor(shareRead * 100)}% read`;
  const counts = `${counted(records, 'record')}, ${counted(files, 'file')}, ${sized(bytes)}`;
  showStatus(`${phase === 'committing' ? phase : share}: ${counts}`);
}

export function destinationOf(
  args: Arguments,
  task: Pick<Task<unknown, unknown>, 'write' | 'reject' | 'inputFile'>,
): Destination {
  return {
    write: (key, value) => task.write(key, value),
    reject:
      args.text('bad-records') === 'divert' || args.has('rejected') ? (details) => task.reject(details) : undefined,
    hint: 'To set such records aside, give --bad-records divert.',
    enter: (inputFile) => void (task.inputFile = inputFile),
  };
}
