import { withRecords } from '../tools/find/find-inputs.js';
import { openInput } from '../tools/open-input.js';
import { TextJoiner } from '../tools/join/text-joiner.js';
import { warnOnce } from '../base/warnings.js';
import { sinkOver } from '../file/stream-sinks.js';
import type { Arguments } from './arguments.js';
import { inputOptionsFrom, inputsFrom } from './inputs.js';
import { onWarning, standardOutput } from './terminal.js';

export async function cat(args: Arguments): Promise<void> {
  const options = await inputOptionsFrom(args);
  const inputs = withRecords(await inputsFrom(args.operands, options));
  const settings = { ...options, isOneTable: false, isAlone: inputs.length === 1, warn: warnOnce({ onWarning }) };
  const joiner = new TextJoiner(sinkOver(standardOutput(), false), {}, settings);
  try {
    for (const input of inputs) await joiner.add(input, await openInput(input, options));
  } catch (error) {
    // What came before the damage is still worth having.
    await joiner.writer.flush().catch(() => {});
    throw error;
  }
  await joiner.close();
}
