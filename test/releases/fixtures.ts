import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { temporaryDirectory } from '../support/temporary.js';

export const RELEASE = join(import.meta.dirname, 'f4f34c3');

export const recorded = (name: string) => JSON.parse(readFileSync(join(RELEASE, `${name}.json`), 'utf8'));

/** The bytes of recorded files, by path. */
export function storedBytes(files: Record<string, string | { base64: string }>): Record<string, Buffer> {
  return Object.fromEntries(
    Object.entries(files).map(([path, it]) => [
      path,
      typeof it === 'string' ? Buffer.from(it) : Buffer.from(it.base64, 'base64'),
    ]),
  );
}

/** A directory that holds one of the release's outputs. */
export function restoredOutput(name: string): string {
  const out = join(temporaryDirectory(), 'out');
  for (const [path, bytes] of Object.entries(storedBytes(recorded('outputs')[name]))) {
    mkdirSync(dirname(join(out, path)), { recursive: true });
    writeFileSync(join(out, path), bytes);
  }
  return out;
}
