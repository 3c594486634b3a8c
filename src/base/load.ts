import { createRequire } from 'node:module';

let requireModule: NodeJS.Require | undefined;

/** Loads a CommonJS dependency at first use, so that importing partfile stays cheap. */
export function loadModule<T>(name: string): T {
  requireModule ??= createRequire(import.meta.url);
  return requireModule(name) as T;
}

/** Like {@link loadModule}, for an add-on that may be absent or may not have been compiled. */
export function loadOptionalModule<T>(name: string): T | undefined {
  try {
    return loadModule<T>(name);
  } catch {
    return undefined;
  }
}
