import { hasCode, withDetails } from '../base/public.js';
import { appendInputs, convert, type ConvertOptions, type ConvertProgress } from '../index.js';
import { displayOf } from '../fs/public.js';
import type { Arguments } from './arguments.js';
import { usageError } from './flag-values.js';
import { inputsFrom } from './inputs.js';
import { watchSignals } from './signals.js';
import { rowsSkipped, summaryOf } from './summary.js';
import { clearStatus, counted, isTerminal, notice, onWarning, print, printLines } from './terminal.js';
import { replacements, report, say, showStatus, sized } from './terminal.js';

export async function write(args: Arguments): Promise<void> {
  const isUnderHadoop = !args.has('output') && Boolean(process.env.mapreduce_task_output_dir);
  const output = isUnderHadoop ? undefined : args.required('output');
  if (isUnderHadoop && args.has('json'))
    throw usageError('--json does not apply under Hadoop Streaming, which runs the job', 'Leave it out.');
  const onProgress = !args.has('quiet') && isTerminal(2) ? showProgress : undefined;
  const options = { ...optionsFrom(args), onProgress };
  await namingModule(args, options, run(args, output, options));
}

async function run(args: Arguments, output: string | undefined, options: ConvertOptions): Promise<void> {
  const inputs = inputsFrom(args.operands);
  const { job, commitEvery, dryRun } = options;
  if (output === undefined) {
    await convert(inputs, output, options);
  } else if (commitEvery !== undefined) {
    const onCommit: ConvertOptions['onCommit'] = (batch) => report(args, batch, summaryOf(batch, 'Added'));
    const skipped = rowsSkipped(await convert(inputs, output, { ...options, commitEvery, onCommit }));
    if (skipped && !args.has('quiet')) say(skipped.trim());
  } else if (job !== undefined) {
    const receipt = await convert(inputs, output, { ...options, job });
    clearStatus();
    await print(`${JSON.stringify(receipt)}\n`);
  } else {
    const result = await convert(inputs, output, options);
    clearStatus();
    if (dryRun && !args.has('json')) await printLines(result.files.map(({ path }) => path));
    await report(args, result, summaryOf(result, dryRun ? 'Would write' : 'Wrote') + rowsSkipped(result));
  }
}

export async function append(args: Arguments): Promise<void> {
  const [file, options] = [args.required('output'), optionsFrom(args)];
  const result = await namingModule(args, options, appendInputs(inputsFrom(args.operands), file, options));
  const summary = `Added ${counted(result.records, 'record')} to ${displayOf(file)}.`;
  await report(args, result, summary + replacements(result.replaced) + rowsSkipped(result));
}

function optionsFrom(args: Arguments): ConvertOptions {
  return { ...args.options<ConvertOptions>(), signal: watchSignals(), onWarning, onNotice: notice };
}

/** The library does not know which module a format came from, so a failure of the only plug-in gets that as its place. */
async function namingModule<T>(
  args: Arguments,
  { format, codec, charset }: ConvertOptions,
  work: Promise<T>,
): Promise<T> {
  try {
    return await work;
  } catch (error) {
    const isOnlyPlugin =
      format !== undefined && typeof format !== 'string' && ![codec, charset].some((it) => typeof it === 'object');
    throw isOnlyPlugin && hasCode(error, 'USER_CODE_FAILED') && !error.path
      ? withDetails(error, { path: args.text('format') })
      : error;
  }
}

function showProgress({ phase, records, files, bytes, shareRead }: ConvertProgress): void {
  const share = shareRead === undefined ? 'writing' : `${Math.floor(shareRead * 100)}% read`;
  const counts = `${counted(records, 'record')}, ${counted(files, 'file')}, ${sized(bytes)}`;
  showStatus(`${phase === 'committing' ? phase : share}: ${counts}`);
}
