// Results go to standard output, and all else to standard error.
import { fstatSync, writeSync } from 'node:fs';
import { respell, toPartfileError, type Respelling } from '../base/public.js';
import type { Arguments } from './arguments.js';

const CLEAR_LINE = '\r\x1b[K';
const SIZE_UNITS: readonly string[] = ['KiB', 'MiB', 'GiB', 'TiB'];

let showsStatus = false;
let isWatchingOutput = false;
let readerHasLeft = false;
let asFlags: Respelling = () => undefined;

/** Sets how the options that the library's messages name are shown. */
export function showOptionsAs(spelling: Respelling): void {
  asFlags = spelling;
}

export function isTerminal(fd: number): boolean {
  return fstatSync(fd).isCharacterDevice() && process.getBuiltinModule('node:tty').isatty(fd);
}

export function standardOutput(): NodeJS.WriteStream {
  if (!isWatchingOutput) process.stdout.on('error', (error) => (readerHasLeft ||= isBrokenPipe(error)));
  isWatchingOutput = true;
  return process.stdout;
}

/** Resolves once the text has left the process. */
export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    standardOutput().write(text, (error) => {
      readerHasLeft ||= isBrokenPipe(error);
      if (error) reject(toPartfileError(error, 'IO_FAILED', 'writing to standard output failed'));
      else resolve();
    });
  });
}

/** Prints a line for each item. */
export function printLines(lines: readonly string[]): Promise<void> {
  return print(lines.map((line) => `${visible(line)}\n`).join(''));
}

/** Whether the error comes from a reader of standard output that has had enough. */
export function isClosedPipe(error: unknown): boolean {
  return readerHasLeft && isBrokenPipe(error);
}

function isBrokenPipe(error: unknown): boolean {
  return error instanceof Error && ((error as NodeJS.ErrnoException).code === 'EPIPE' || isBrokenPipe(error.cause));
}

/** Writes a line to standard error. */
export function say(message: string): void {
  toStandardError(`${showsStatus ? CLEAR_LINE : ''}${visible(message)}\n`);
  showsStatus = false;
}

export function notice(message: string): void {
  say(`partfile: ${respell(message, asFlags)}`);
}

/** A warning is shown even with `--quiet`. */
export function onWarning(message: string): void {
  notice(`warning: ${message}`);
}

/** Shows a line that the next one replaces. Standard error must be a terminal. */
export function showStatus(status: string): void {
  toStandardError(CLEAR_LINE + status.slice(0, (process.stderr.columns || 80) - 1));
  showsStatus = true;
}

export function clearStatus(): void {
  if (showsStatus) toStandardError(CLEAR_LINE);
  showsStatus = false;
}

/** Ends a command: the result as JSON if that was asked for, or else the summary unless that was declined. */
export async function report(args: Arguments, result: object, summary: string): Promise<void> {
  clearStatus();
  if (args.has('json')) await print(`${JSON.stringify(result)}\n`);
  else if (!args.has('quiet')) say(summary);
}

/** Gives a count with its noun, as in `1 file` and `6,565 records`. */
export function counted(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}

/** A sentence to add to a summary, if any character was replaced. */
export function replacements(count: number): string {
  return count === 0 ? '' : ` Replaced ${counted(count, 'character')} that the charset lacks.`;
}

export function sized(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), SIZE_UNITS.length);
  return power === 0 ? counted(bytes, 'byte') : `${(bytes / 1024 ** power).toFixed(1)} ${SIZE_UNITS[power - 1]}`;
}

/** Names and records may hold characters that a terminal would obey. */
function visible(text: string): string {
  return text.replace(/(?!\t)\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** The text is written directly, as setting up `process.stderr` takes a noticeable part of a short run. */
function toStandardError(text: string): void {
  if (process.platform === 'win32') return void process.stderr.write(text);
  let rest = Buffer.from(text);
  while (rest.length > 0) {
    try {
      rest = rest.subarray(writeSync(2, rest));
    } catch (error) {
      // A job does not fail because nobody reads its messages.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return;
    }
  }
}
