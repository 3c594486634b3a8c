import { PartfileError } from '../base/errors.js';
import { checkCount } from '../base/options.js';
import { kindOf } from '../base/describe.js';

// Arguments are checked when an operator is called, so that a mistake shows there and not in a later action. Each check
// returns what it was given.

export function wrongArgument(operator: string, given: unknown, remedy: string): PartfileError {
  return new PartfileError('INVALID_OPTION', `${operator} was given ${kindOf(given)}`, { remedy });
}

export function aFunction<F>(operator: string, given: F): F {
  if (typeof given !== 'function') throw wrongArgument(operator, given, 'Give a function.');
  return given;
}

export function aFlag(operator: string, name: string, given: boolean): boolean {
  if (typeof given !== 'boolean') throw wrongArgument(operator, given, `Give true or false for ${name}.`);
  return given;
}

export function aCount(operator: string, given: number, least: number = 1): number {
  if (typeof given !== 'number') throw wrongArgument(operator, given, `Give a whole number of at least ${least}.`);
  checkCount(`the number given to ${operator}`, given, least);
  return given;
}

/** Checks a number of partitions, which must fit in 32 bits as it must on the JVM. */
export function aPartitionCount(operator: string, given: number): number {
  if (aCount(operator, given) < 2 ** 31) return given;
  throw new PartfileError('INVALID_OPTION', `${operator} was given ${given} partitions`, { remedy: 'Give fewer.' });
}

export function anyPartitionCount(operator: string, given: number | undefined): number | undefined {
  return given === undefined ? undefined : aPartitionCount(operator, given);
}

/** Separates the options that `names` lists from the others. */
export function splitOptions<A extends object, B extends object>(options: A & B, names: readonly string[]): [A, B] {
  const entries = Object.entries(options);
  const pick = (isListed: boolean): object =>
    Object.fromEntries(entries.filter(([name]) => names.includes(name) === isListed));
  return [pick(true) as A, pick(false) as B];
}
