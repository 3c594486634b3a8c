import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { onTestFinished } from 'vitest';

/** A new directory that is removed when the running test ends. */
export function temporaryDirectory(): string {
  const directory = mkdtempSync(join(tmpdir(), 'partfile-test-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** Every file below `directory`, as sorted relative paths. */
export function allFiles(directory: string): string[] {
  return readdirSync(directory, { recursive: true, withFileTypes: true })
    .filter((entry) => !entry.isDirectory())
    .map((entry) => relative(directory, join(entry.parentPath, entry.name)))
    .sort();
}

/** The files below `directory` that Hadoop would read. */
export function visibleFiles(directory: string): string[] {
  return allFiles(directory).filter((path) => !/(^|\/)[_.]/.test(path));
}

/** Where an output keeps its state and its manifests. */
export const METADATA = '.partfile/.deeper/.than/.globs/.reach';
