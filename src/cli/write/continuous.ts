// partfile write --commit-every
import { hasCode, PartfileError } from '../../base/errors.js';
import { openContinuous } from '../../job/continuous.js';
import type { Arguments } from '../arguments.js';
import { blankRowsSkipped, summaryOf } from '../summary.js';
import { notice, report, say } from '../terminal.js';
import { pump } from './pump.js';
import type { Source } from './source.js';
import { destinationOf, prepare, type Work } from './work.js';

export async function writeBatches(args: Arguments, directory: string): Promise<void> {
  args.refuse(['tasks', 'job', 'dry-run', 'force'], 'with --commit-every');
  if (args.text('mode') !== 'append') args.refuse(['mode'], 'with --commit-every, which always appends');
  const options = {
    commitEvery: args.duration('commit-every'),
    task: args.count('task', 0),
    sync: !args.has('no-sync'),
  };
  let work: Work;
  try {
    work = await prepare(args);
  } catch (error) {
    if (hasCode(error, 'ABORTED') && args.operands.every((operand) => operand === '-')) return;
    throw error;
  }
  const { source, plan, resources } = work;
  let fail: (error: PartfileError) => void;
  const failure = new Promise<never>((_resolve, reject) => (fail = reject));
  const writer = await openContinuous(directory, plan.format, {
    ...options,
    ...resources,
    // A signal ends the input, and what is pending is then committed.
    signal: undefined,
    onCommit: (batch) => report(args, batch, summaryOf(batch, 'Added')),
    onError: (error) => fail(error),
  });
  try {
    await Promise.race([pump(source, plan, destinationOf(args, writer)), failure]);
  } catch (error) {
    // A stream cannot be read again, so the records before a bad one are kept too.
    await writer.close();
    if (!hasCode(error, 'ABORTED')) throw error;
    checkStoppedCleanly(source);
  }
  await writer.close();
  if (source.blankRows > 0 && !args.has('quiet')) say(blankRowsSkipped(source.blankRows).trim());
}

/** A signal is the normal end of a stream, but not of a file. */
function checkStoppedCleanly({ inputs, endsWithLine }: Source): void {
  if (inputs.some(({ size }) => size > 0)) {
    throw new PartfileError('ABORTED', 'the work was cancelled, and the records so far have been committed');
  }
  if (!endsWithLine) notice('the input stopped within a line, which was not written.');
}
