// A subclass may pass options of its own to its base, so an unknown name is only suspect if it is close to a known one.
import { nearMatch } from '../base/suggest.js';
import { warnOnce, type WarningOptions } from '../base/warnings.js';

/** From this length on, two edits still leave a name recognisable. */
const LONG_NAME = 7;

/** Adds a warning to `misspelt` for each suspect name. Those that no job or definition claims at once are emitted. */
export function findMisspelt(options: object, known: readonly string[], misspelt: Map<string, string>): void {
  const lettersOf = (name: string): string => [...name.toLowerCase()].sort().join('');
  for (const name of Object.keys(options).filter((it) => !known.includes(it))) {
    const match =
      nearMatch(name, known, name.length < LONG_NAME ? 1 : 2) ?? known.find((it) => lettersOf(it) === lettersOf(name));
    if (match === undefined) continue;
    const remedy = 'If the option is its own, list it in the static optionNames of its class.';
    misspelt.set(name, `the format has no option "${name}". Did you mean "${match}"? ${remedy}`);
  }
  if (misspelt.size > 0) queueMicrotask(() => tellOfMisspelt(misspelt, {}));
}

/** Gives the warnings to a job's `onWarning`, or else to the process, which hears them only once. */
export function tellOfMisspelt(misspelt: Map<string, string>, options: WarningOptions): void {
  if (misspelt.size === 0 || (options.onWarning === undefined && told.has(misspelt))) return;
  told.add(misspelt);
  for (const message of misspelt.values()) warnOnce(options)(message);
}

const told: WeakSet<object> = new WeakSet();
