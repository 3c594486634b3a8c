import { merge as mergeFiles } from '../tools/join/merge.js';
import type { Arguments } from './arguments.js';
import { inputOptionsFrom } from './inputs.js';
import { encodingFrom } from './plugins.js';
import { watchSignals } from './signals.js';
import { counted, onWarning, replacements, report, sized } from './terminal.js';

export async function merge(args: Arguments): Promise<void> {
  const file = args.operands.at(-1)!;
  const result = await mergeFiles(args.operands.slice(0, -1), file, {
    ...(await encodingFrom(args)),
    input: await inputOptionsFrom(args),
    overwrite: args.has('overwrite'),
    sync: !args.has('no-sync'),
    onWarning,
    signal: watchSignals(),
  });
  const summary = `Merged ${counted(result.files, 'file')} into one of ${sized(result.bytes)}.`;
  await report(args, result, summary + replacements(result.replaced));
}
