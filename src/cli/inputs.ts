// What the operands and the input flags stand for.
import { createReadStream, fstatSync } from 'node:fs';
import type { Charset } from '../charset/charset.js';
import type { Codec } from '../codec/codec.js';
import { findInputs, type InputFile } from '../tools/find/find-inputs.js';
import { checkInputOptions, type InputFormat, type InputOptions } from '../input/input-options.js';
import { usageError, type Arguments } from './arguments.js';
import { nameOrPlugin } from './plugins.js';
import { isTerminal, notice } from './terminal.js';

const STANDARD_INPUT: InputFile = { name: 'standard input', size: 0, partition: [], read: readStandardInput };

export async function inputOptionsFrom(args: Arguments): Promise<InputOptions> {
  if (args.has('header')) args.refuse(['no-header'], 'with --header', 'Give one of them.');
  const options: InputOptions = {
    format: args.text<InputFormat>('input-format'),
    charset: await nameOrPlugin<Charset>(args, 'input-charset'),
    codec: await nameOrPlugin<Codec>(args, 'input-codec'),
    delimiter: args.escaped('delimiter'),
    header: args.has('header') || (args.has('no-header') ? false : undefined),
    columns: args.list('columns'),
    escape: args.text<'doubled' | 'backslash'>('escape'),
    skipLines: args.count('skip-lines', 0),
    ...(args.has('keep-blank-rows') && { keepBlankRows: true }),
    partitions: !args.has('no-partitions'),
    verify: !args.has('no-verify'),
    maxRecordSize: args.size('max-record-size'),
    onNotice: notice,
  };
  checkInputOptions(options);
  return options;
}

/** `-` is standard input, and so is no operand at all. */
export async function inputsFrom(operands: readonly string[], options: InputOptions): Promise<InputFile[]> {
  const at = operands.indexOf('-');
  if (at < 0) return operands.length === 0 ? [STANDARD_INPUT] : findInputs(operands, options);
  if (at !== operands.lastIndexOf('-')) throw usageError('standard input can be read only once', 'Give "-" once.');
  const before = await findInputs(operands.slice(0, at), options);
  return [...before, STANDARD_INPUT, ...(await findInputs(operands.slice(at + 1), options))];
}

export function readStandardInput(): AsyncIterable<Uint8Array> {
  const stats = fstatSync(0);
  // `process.stdin` reads a file in small pieces, and takes a directory for an empty input.
  if (stats.isFile() || stats.isDirectory()) return createReadStream('', { fd: 0, highWaterMark: 1 << 20 });
  if (isTerminal(0)) notice('reading standard input. Ctrl-D ends it.');
  return process.stdin;
}
