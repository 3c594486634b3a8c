import { PartfileError } from './errors.js';
import { suggestName } from './suggest.js';

/** Refuses a misspelt option, which would otherwise change the output in silence. */
export function checkOptionNames(options: object, known: readonly string[]): void {
  for (const name of Object.keys(options)) {
    if (known.includes(name)) continue;
    throw new PartfileError('INVALID_OPTION', `there is no option "${name}"`, { remedy: suggestName(name, known) });
  }
}

/** Refuses a value that is given and is none of `choices`. */
export function checkChoice(name: string, value: unknown, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value as string)) return;
  const given = typeof value === 'string' ? value : typeof value;
  throw new PartfileError('INVALID_OPTION', `"${given}" is no value for ${name}`, {
    remedy: suggestName(given, choices),
  });
}

/** Refuses a value that is given and is not a whole number of at least `least`. */
export function checkCount(name: string, value: number | undefined, least: number = 1): void {
  if (value === undefined || (Number.isSafeInteger(value) && value >= least)) return;
  throw new PartfileError('INVALID_OPTION', `${name} is ${String(value)}`, {
    remedy: `Give a whole number of at least ${least}.`,
  });
}

export function invalidOption(reason: string, remedy: string): PartfileError {
  return new PartfileError('INVALID_OPTION', reason, { remedy });
}
