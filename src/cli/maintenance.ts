import { dropPartition, recover as recoverOutput, verify as verifyOutput, type DropOptions } from '../index.js';
import type { Arguments } from './arguments.js';
import { watchSignals } from './signals.js';
import { counted, onWarning, printLines, report, sized } from './terminal.js';

const OUTCOMES = { none: 'No commit was interrupted', finished: 'Finished the commit', undone: 'Undid the commit' };

export async function verify(args: Arguments): Promise<number> {
  const result = await verifyOutput(args.operands[0]);
  const { ok, problems, files, records, bytes, unchecked } = result;
  if (!args.has('json')) await printLines(problems.map(({ kind, path, detail }) => `${kind}\t${path}\t${detail}`));
  const summary = ok
    ? `Verified ${counted(files, 'file')} (${counted(records, 'record')}, ${sized(bytes)}).`
    : `The output differs from its manifest: ${counted(problems.length, 'problem')}.`;
  const others = unchecked.length === 0 ? '' : ` No checksum is known for ${counted(unchecked.length, 'older file')}.`;
  await report(args, result, summary + others);
  return ok ? 0 : 1;
}

export async function recover(args: Arguments): Promise<void> {
  const result = await recoverOutput(args.operands[0]);
  const { outcome, job, cleared, running } = result;
  const sentences = [
    `${OUTCOMES[outcome]}${job === undefined ? '' : ` of job ${job}`}.`,
    cleared.length > 0 && `Cleared the staging of ${counted(cleared.length, 'dead job')}.`,
    running.length > 0 && `Left alone ${counted(running.length, 'running job')}: ${running.join(', ')}.`,
  ];
  await report(args, result, sentences.filter(Boolean).join(' '));
}

export async function drop(args: Arguments): Promise<void> {
  const options = args.options<DropOptions>();
  const result = await dropPartition(args.operands[0], { ...options, onWarning, signal: watchSignals() });
  if (options.dryRun && !args.has('json')) await printLines(result.files);
  const removed = `${counted(result.files.length, 'file')} with ${counted(result.records, 'record')}`;
  await report(args, result, `${options.dryRun ? 'Would drop' : 'Dropped'} ${removed}.`);
}
