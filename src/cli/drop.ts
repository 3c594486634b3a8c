import { dropPartition } from '../tools/drop.js';
import type { Arguments } from './arguments.js';
import { watchSignals } from './signals.js';
import { counted, onWarning, printLines, report } from './terminal.js';

export async function drop(args: Arguments): Promise<void> {
  const dryRun = args.has('dry-run');
  const options = { dryRun, force: args.has('force'), sync: !args.has('no-sync'), onWarning, signal: watchSignals() };
  const result = await dropPartition(args.operands[0], options);
  if (dryRun && !args.has('json')) await printLines(result.files);
  const removed = `${counted(result.files.length, 'file')} with ${counted(result.records, 'record')}`;
  await report(args, result, `${dryRun ? 'Would drop' : 'Dropped'} ${removed}.`);
}
