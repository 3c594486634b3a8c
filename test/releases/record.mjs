// Records what a release stores and what its command takes. The result is never changed afterwards.
// Usage: node test/releases/record.mjs BUILT_CHECKOUT test/releases/COMMIT
import { execFileSync } from 'node:child_process';
import { isUtf8 } from 'node:buffer';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { COMMAND_LINES, INPUTS, OBJECTS, OUTPUTS } from './samples.mjs';

const [checkout, target] = process.argv.slice(2).map((path) => resolve(path));
const load = (entry) => import(pathToFileURL(join(checkout, 'dist', entry)));
const [library, dataset] = [await load('index.js'), await load('dataset/index.js')];
const command = join(checkout, JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8')).bin.partfile);
const partfile = (args, cwd) => execFileSync(process.execPath, [command, ...args], { cwd, stdio: 'pipe' }).toString();

/** The files that `work` leaves in the folder `out` of a new directory. Bytes that are not text are in base 64. */
async function filesAfter(work) {
  const cwd = mkdtempSync(join(tmpdir(), 'partfile-record-'));
  mkdirSync(join(cwd, 'out'));
  await work(join(cwd, 'out'), cwd);
  const files = {};
  for (const entry of readdirSync(join(cwd, 'out'), { recursive: true, withFileTypes: true })) {
    if (entry.isDirectory()) continue;
    const path = join(entry.parentPath, entry.name);
    const bytes = readFileSync(path);
    files[relative(join(cwd, 'out'), path)] = isUtf8(bytes) ? bytes.toString() : { base64: bytes.toString('base64') };
  }
  rmSync(cwd, { recursive: true });
  return files;
}

const outputs = {};
for (const [name, { write }] of Object.entries(OUTPUTS)) outputs[name] = await filesAfter((out) => write(library, out));
outputs.objects = await filesAfter((out) => dataset.parallelize(OBJECTS, 2).saveAsObjectFile(out, { codec: 'gzip' }));

const flags = {};
for (const [, name] of partfile(['--help']).matchAll(/^ {2}partfile ((?:job )?\w+) .*\n {6}/gm)) {
  const help = partfile([...name.split(' '), '--help']);
  flags[name] = [...help.matchAll(/^ {2}((?:-\w, )?--[\w-]+(?: \S+)?)/gm)].map(([, spelling]) => spelling);
}

const commands = {};
for (const lines of COMMAND_LINES) {
  let printed = '';
  const files = await filesAfter((_out, cwd) => {
    for (const [name, text] of Object.entries(INPUTS)) writeFileSync(join(cwd, name), text);
    for (const line of lines.split(' && ')) printed += partfile(line.split(' '), cwd);
  });
  const isData = ([path]) => !/^[_.]partfile\//.test(path);
  commands[lines] = { printed, files: Object.fromEntries(Object.entries(files).filter(isData)) };
}

mkdirSync(target, { recursive: true });
for (const [name, value] of Object.entries({ outputs, flags, commands })) {
  writeFileSync(join(target, `${name}.json`), `${JSON.stringify(value, null, 2)}\n`);
}
