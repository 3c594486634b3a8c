// These commands are the driver's side of a job whose tasks run elsewhere.
import { abortJob, commitJob, PartfileError, setupJob, type TaskReceipt } from '../index.js';
import type { Arguments } from './arguments.js';
import { readStandardInput } from './inputs.js';
import { summaryOf } from './summary.js';
import { onWarning, print, report } from './terminal.js';

export async function setup(args: Arguments): Promise<void> {
  const directory = args.required('output');
  const job = await setupJob(directory, args.options());
  try {
    await print(`${job}\n`);
  } catch (error) {
    await abortJob(directory, job);
    throw error;
  }
}

export async function commit(args: Arguments): Promise<void> {
  const [directory, job] = [args.required('output'), args.required('job')];
  const { tasks } = args.options<{ tasks?: number }>();
  const chunks: Uint8Array[] = [];
  for await (const chunk of readStandardInput()) chunks.push(chunk);
  const lines = new TextDecoder().decode(Buffer.concat(chunks)).split('\n');
  const receipts = lines.flatMap((line, index) => (line.trim() === '' ? [] : [parseReceipt(line, index + 1)]));
  const result = await commitJob(directory, job, receipts, { tasks, onWarning });
  await report(args, result, summaryOf(result));
}

export async function abort(args: Arguments): Promise<void> {
  await abortJob(args.required('output'), args.required('job'));
}

function parseReceipt(text: string, line: number): TaskReceipt {
  try {
    const receipt = JSON.parse(text) as TaskReceipt;
    if (typeof receipt.attempt === 'string') return receipt;
  } catch {
    // Such a line is refused below, like JSON that is no receipt.
  }
  throw new PartfileError('INVALID_RECEIPT', `${JSON.stringify(text.slice(0, 60))} is not a receipt`, {
    path: 'standard input',
    line,
    remedy: 'Give only the lines that "partfile write --job" printed on its standard output.',
  });
}
