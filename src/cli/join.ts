// These commands put files together.
import { cat as catFiles, compact as compactFiles, merge as mergeFiles, resolveCodec } from '../index.js';
import type { Codec, CompactOptions, MergeOptions } from '../index.js';
import type { Arguments } from './arguments.js';
import { forReading, inputsFrom } from './inputs.js';
import { watchSignals } from './signals.js';
import { counted, onWarning, printLines, replacements, report, sized, standardOutput } from './terminal.js';

export function cat(args: Arguments): Promise<void> {
  return catFiles(inputsFrom(args.operands), standardOutput(), { ...forReading(args.options()), onWarning });
}

export async function merge(args: Arguments): Promise<void> {
  const { charset, unmappable, codec, level, overwrite, sync, ...input } = args.options<MergeOptions>();
  const options = { charset, unmappable, codec, level, overwrite, sync, input: forReading(input) };
  const result = await mergeFiles(args.operands.slice(0, -1), args.operands.at(-1)!, {
    ...options,
    onWarning,
    signal: watchSignals(),
  });
  const summary = `Merged ${counted(result.files, 'file')} into one of ${sized(result.bytes)}.`;
  await report(args, result, summary + replacements(result.replaced));
}

export async function compact(args: Arguments): Promise<void> {
  type Flags = CompactOptions & { inputFormat?: CompactOptions['format']; inputCodec?: string | Codec };
  const { inputFormat: format, inputCodec, ...options } = args.options<Flags>();
  const codecs = inputCodec === undefined ? undefined : [resolveCodec(inputCodec)];
  const result = await compactFiles(args.operands[0], {
    ...options,
    format,
    codecs,
    onWarning,
    signal: watchSignals(),
  });
  const { joined, untouched } = result;
  if (options.dryRun && !args.has('json')) {
    await printLines(joined.flatMap(({ path, from }) => [path, ...from.map((source) => `  from ${source}`)]));
  }
  const sources = counted(joined.flatMap(({ from }) => from).length, 'file');
  const done = `${options.dryRun ? 'Would join' : 'Joined'} ${sources} into ${joined.length}`;
  await report(args, result, `${done}; ${counted(untouched, 'file')} untouched.`);
}
