#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { hasCode, PartfileError, suggestName } from '../base/public.js';
import { Arguments, asksForHelp, pluginNamesIn } from './arguments.js';
import { COMMANDS, type Command } from './commands.js';
import { withoutCredentials } from './credentials.js';
import { usageError } from './flag-values.js';
import { flagSpelling, withPluginFlags } from './format-flags.js';
import { helpFor, overview } from './help.js';
import { loadPlugins } from './plugins.js';
import { passSignalOn } from './signals.js';
import { isClosedPipe, notice, print, say, showOptionsAs } from './terminal.js';

const FAILED = 1;
const WRONG_USAGE = 2;
/** How many milliseconds an open pipe or a plug-in's timer may keep the process once the work is done. */
const EXIT_GRACE = 100;

async function dispatch(given: string[]): Promise<number | void> {
  const args = given[0] === 'help' ? given.slice(1) : given;
  if (['--version', '-v', '-V'].includes(args[0])) return print(`${version()}\n`);
  const command = COMMANDS.find(({ name }) => name.split(' ').every((word, index) => args[index] === word));
  if (command) return run(command, args.slice(command.name.split(' ').length), given[0] === 'help');
  const family = COMMANDS.filter(({ name }) => name.startsWith(`${args[0]} `));
  const wantsHelp = given[0] === 'help' || args.includes('--help') || args.includes('-h');
  if (wantsHelp) return print(overview(family.length > 0 ? family : COMMANDS));
  if (args.length === 0) {
    overview(COMMANDS).trimEnd().split('\n').forEach(say);
    return WRONG_USAGE;
  }
  const asked = args.slice(0, family.length > 0 ? 2 : 1).join(' ');
  const names = (family.length > 0 ? family : COMMANDS).map(({ name }) => name);
  throw usageError(`there is no command "${asked}"`, suggestName(asked, names));
}

/** Plug-ins are loaded before the arguments are checked, since a format adds flags of its own. */
async function run(bare: Command, args: string[], wantsHelp: boolean): Promise<number | void> {
  showOptionsAs(flagSpelling([bare]));
  const plugins = await loadPlugins(pluginNamesIn(bare, args));
  const command = withPluginFlags(bare, plugins);
  // A message may be about the tasks of a job, whose flags are those of the first command.
  showOptionsAs(flagSpelling([command, COMMANDS[0]]));
  if (wantsHelp || asksForHelp(command, args)) return print(helpFor(command));
  return command.run(new Arguments(command, args, plugins));
}

function version(): string {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

/** Says what went wrong, and gives the exit code. */
function explain(error: unknown): number {
  if (error instanceof PartfileError) notice(withoutCredentials(error.message, args));
  else notice(`an unexpected error: ${String(error).replace(/\.$/, '')}. Set PARTFILE_DEBUG=1 to see where it arose.`);
  if (process.env.PARTFILE_DEBUG) console.error(error);
  if (hasCode(error, 'ABORTED')) passSignalOn();
  return hasCode(error, 'INVALID_OPTION') ? WRONG_USAGE : FAILED;
}

// It is no failure if the reader of standard output stops early, as `head` does. It is one if the reader then misses a
// job's id, a receipt or a verdict, or if its leaving ends continuous output.
const args = process.argv.slice(2);
const mustBeHeard =
  args[0] === 'job'
    ? args[1] === 'setup'
    : args[0] === 'verify' || args.some((arg) => /^--(job|commit-every)\b/.test(arg));

/**
 * Lets the process end by itself where it can. From Node 24 on, `process.exit` right after busy work can wait for ever
 * on a compiler thread that is waiting for this one.
 */
function finish(code: number): void {
  process.off('beforeExit', reportStall);
  process.exitCode = code;
  setTimeout(() => process.exit(), EXIT_GRACE).unref();
}

function reportStall(): void {
  notice('the work stopped halfway: a plug-in left a promise that never settles.');
}

process.on('uncaughtException', (error) => process.exit(explain(error)));
// If a plug-in never settles a promise, the process ends by itself, and that is no success.
process.exitCode = FAILED;
process.once('beforeExit', reportStall);
dispatch(args).then(
  (code) => finish(code ?? 0),
  (error: unknown) => finish(isClosedPipe(error) && !mustBeHeard ? 0 : explain(error)),
);
