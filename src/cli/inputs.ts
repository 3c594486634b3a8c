// These functions turn the operands and the input flags into what the library takes.
import { createReadStream, fstatSync } from 'node:fs';
import type { InputOptions, InputSource, NamedStream } from '../index.js';
import { usageError } from './flag-values.js';
import { isTerminal, notice } from './terminal.js';

const STANDARD_INPUT: NamedStream = { name: 'standard input', read: readStandardInput };

/** A function that only reads takes `--input-format`, `--input-charset` and `--input-codec` without their prefix. */
export function forReading(options: Record<string, unknown>): InputOptions {
  const { inputFormat: format, inputCharset: charset, inputCodec: codec, ...rest } = options;
  return { ...rest, format, charset, codec, onNotice: notice } as InputOptions;
}

/** `-` is standard input, and so is no operand at all. */
export function inputsFrom(operands: readonly string[]): InputSource[] {
  if (operands.indexOf('-') !== operands.lastIndexOf('-'))
    throw usageError('standard input can be read only once', 'Give "-" once.');
  return operands.length === 0
    ? [STANDARD_INPUT]
    : operands.map((operand) => (operand === '-' ? STANDARD_INPUT : operand));
}

export function readStandardInput(): AsyncIterable<Uint8Array> {
  const stats = fstatSync(0);
  // `process.stdin` reads a file in small pieces, and takes a directory for an empty input.
  if (stats.isFile() || stats.isDirectory()) return createReadStream('', { fd: 0, highWaterMark: 1 << 20 });
  if (isTerminal(0)) notice('reading standard input. Ctrl-D ends it.');
  return process.stdin;
}
