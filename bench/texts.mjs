// Real text of many kinds, for the size and the speed of deflate.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { debianFiles, npmPackage } from '../test/interop/support/tools.mjs';
import { SCRATCH } from './inputs.mjs';

/** Outputs are compared by their lines, so a file of one line gets an ending. */
const vega = (name) =>
  Buffer.from(`${readFileSync(join(npmPackage('vega-datasets', '3.3.1'), 'data', name), 'utf8').trimEnd()}\n`);
const unzipped = (debianPackage, path) => gunzipSync(readFileSync(join(debianFiles(debianPackage), path)));

function fortunes() {
  const directory = join(debianFiles('fortunes'), 'usr/share/games/fortunes');
  const names = readdirSync(directory).filter((name) => !name.includes('.'));
  return Buffer.concat(names.sort().map((name) => readFileSync(join(directory, name))));
}

export const TEXTS = {
  log: () => unzipped('gdb', 'usr/share/doc/gdb/check.log.gz'),
  'CSV of places': () => vega('zipcodes.csv'),
  'CSV of reports': () => vega('birdstrikes.csv'),
  'JSON of numbers': () => vega('flights-200k.json'),
  'JSON of events': () => vega('earthquakes.json'),
  prose: fortunes,
  dictionary: () => unzipped('dict-gcide', 'usr/share/dictd/gcide.dict.dz'),
  'source code': () => readFileSync(createRequire(import.meta.url).resolve('typescript')),
};

/** A text repeated to `size`. Each is far longer than deflate's window, so the repeats do not help it. */
export function textFile(name, size) {
  const path = join(SCRATCH, `text-${name.replaceAll(' ', '-')}-${size}`);
  if (!existsSync(path)) writeFileSync(path, Buffer.alloc(size, TEXTS[name]()));
  return path;
}
