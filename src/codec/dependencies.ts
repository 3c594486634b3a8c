import type * as Zlib from 'node:zlib';
import type { XXHashAPI } from 'xxhash-wasm';
import { PartfileError } from '../base/errors.js';
import { loadModule } from '../base/load.js';

/** Loads a package that a codec needs. Its absence has an error of its own, lest it be taken for damaged data. */
export function loadDependency<T>(name: string): T {
  try {
    return loadModule<T>(name);
  } catch (cause) {
    throw new PartfileError('MISSING_DEPENDENCY', `this codec needs the package ${name}, which cannot be loaded`, {
      remedy: 'Install partfile again on this machine.',
      cause,
    });
  }
}

/** Holds what only some codecs need, and loads it at its first use. */
export class Lazy<T> {
  /** This is undefined until {@link load} has finished, so the synchronous shortcuts decline until then. */
  loaded: T | undefined;
  #loading: Promise<T> | undefined;
  readonly #start: () => Promise<T>;

  constructor(start: () => Promise<T>) {
    this.#start = start;
  }

  async load(): Promise<T> {
    return (this.loaded ??= await (this.#loading ??= this.#start()));
  }
}

/** LZ4 frames and Zstandard take their checksums from this. */
export const xxhash: Lazy<XXHashAPI> = new Lazy(() => loadDependency<() => Promise<XXHashAPI>>('xxhash-wasm')());

let zlibModule: typeof Zlib | undefined;

export function zlib(): typeof Zlib {
  return (zlibModule ??= loadModule<typeof Zlib>('node:zlib'));
}
