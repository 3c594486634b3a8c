import type { Codec } from '../codec/codec.js';
import { resolveCodec } from '../codec/registry.js';
import { compact as compactFiles } from '../tools/join/compact.js';
import type { Arguments } from './arguments.js';
import { nameOrPlugin } from './plugins.js';
import { watchSignals } from './signals.js';
import { counted, onWarning, printLines, report } from './terminal.js';

export async function compact(args: Arguments): Promise<void> {
  const codec = await nameOrPlugin<Codec>(args, 'input-codec');
  const dryRun = args.has('dry-run');
  const result = await compactFiles(args.operands[0], {
    codecs: codec === undefined ? undefined : [resolveCodec(codec)],
    targetSize: args.size('target-size'),
    maxRecordSize: args.size('max-record-size'),
    sync: !args.has('no-sync'),
    dryRun,
    onWarning,
    signal: watchSignals(),
  });
  const { joined, untouched } = result;
  if (dryRun && !args.has('json')) {
    await printLines(joined.flatMap(({ path, from }) => [path, ...from.map((source) => `  from ${source}`)]));
  }
  const sources = counted(joined.flatMap(({ from }) => from).length, 'file');
  const done = `${dryRun ? 'Would join' : 'Joined'} ${sources} into ${joined.length}`;
  await report(args, result, `${done}; ${counted(untouched, 'file')} untouched.`);
}
