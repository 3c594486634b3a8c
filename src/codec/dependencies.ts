import { createRequire } from 'node:module';
import type * as Xxhash from '@node-rs/xxhash';
import { PartfileError } from '../base/errors.js';

function orMissing<T>(name: string, load: () => T): T {
  try {
    return load();
  } catch (cause) {
    throw new PartfileError('MISSING_DEPENDENCY', `this codec needs the package ${name}, which cannot be loaded`, {
      remedy: 'Install partfile again on this machine, with its optional dependencies.',
      cause,
    });
  }
}

/** Loads a package that a codec needs. Its absence must not be taken for damaged data. */
export function loadDependency<T>(name: string): T {
  return orMissing(name, () => createRequire(import.meta.url)(name) as T);
}

/** The main file of a package that a codec needs. */
export function locateDependency(name: string): string {
  return orMissing(name, () => createRequire(import.meta.url).resolve(name));
}

let xxhashModule: typeof Xxhash | undefined;

export function xxhash(): typeof Xxhash {
  return (xxhashModule ??= loadDependency<typeof Xxhash>('@node-rs/xxhash'));
}
