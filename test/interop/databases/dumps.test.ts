// PostgreSQL and MariaDB write and load dumps. Each runs by itself on a new directory, and opens no socket.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { convert, readRecords } from '../../../src/index.js';
import { runOrFail } from '../../support/command.js';
import { temporaryDirectory } from '../../support/temporary.js';
import { requireProgram } from '../support/tools.mjs';

type Rows = (string | null)[][];

const NOBODY = 65534;
const hex = (text: string | null) => (text === null ? null : Buffer.from(text).toString('hex'));

function rowsWith(characters: string): Rows {
  const field = fc.option(fc.string({ unit: fc.constantFrom(...characters), maxLength: 6 }));
  const fields = fc.sample(fc.tuple(field, field), { seed: 12, numRuns: 500 });
  return [['\\N', '\\.'], ...fields].map((row, id) => [String(id), ...row]);
}

const CHARACTERS = 'aN0北😀\\\t\n\r\b\f\v\x1a|."\' ';

const POSTGRESQL = {
  rows: rowsWith(CHARACTERS),
  text: (digits: string) => `convert_from('\\x${digits}', 'UTF8')`,
  dump: (file: string, delimiter: string) =>
    `COPY (SELECT * FROM t ORDER BY id) TO '${file}' (DELIMITER '${delimiter}')`,
  load: (file: string, delimiter: string) => `COPY u FROM '${file}' (DELIMITER '${delimiter}')`,
  hexOf: (column: string) => `encode(convert_to(${column}, 'UTF8'), 'hex')`,
  select: (query: string, file: string) => `COPY (${query}) TO '${file}'`,
  run(directory: string, statements: string[]) {
    requireProgram('pg_ctlcluster', 'postgresql');
    const bin = join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').at(-1)!, 'bin');
    const as = { cwd: directory, ...(process.getuid!() === 0 && { uid: NOBODY, gid: NOBODY }) };
    runOrFail(join(bin, 'initdb'), ['-D', 'data', '-E', 'UTF8', '--no-locale', '--no-sync'], as);
    const input = `${statements.join('\n')}\n`;
    runOrFail(join(bin, 'postgres'), ['--single', '-D', 'data', '-c', 'exit_on_error=on', 'postgres'], {
      ...as,
      input,
    });
  },
};

const MARIADB: typeof POSTGRESQL = {
  rows: rowsWith(`${CHARACTERS}\0`),
  text: (digits) => `_utf8mb4 X'${digits}'`,
  dump: (file, delimiter) => `SELECT * FROM t ORDER BY id INTO OUTFILE '${file}' FIELDS TERMINATED BY '${delimiter}'`,
  load: (file, delimiter) => `LOAD DATA INFILE '${file}' INTO TABLE u FIELDS TERMINATED BY '${delimiter}'`,
  hexOf: (column) => `lower(hex(${column}))`,
  select: (query, file) => `${query} INTO OUTFILE '${file}'`,
  run(directory, statements) {
    const flags = ['--no-defaults', '--bootstrap', `--datadir=${directory}`, '--character-set-server=utf8mb4'];
    const input = ['CREATE DATABASE d', 'USE d', ...statements].map((statement) => `${statement};\n`).join('');
    runOrFail(
      requireProgram('mariadbd', 'mariadb-server-core'),
      [...flags, ...(process.getuid!() === 0 ? ['--user=root'] : [])],
      { input },
    );
  },
};

describe.each([
  ['PostgreSQL', POSTGRESQL],
  ['MariaDB', MARIADB],
])('%s', (_name, database) => {
  const { rows } = database;
  const literal = (text: string | null) => (text === null ? 'NULL' : database.text(hex(text)!));
  const openDirectory = () => {
    const directory = temporaryDirectory();
    chmodSync(directory, 0o777);
    return directory;
  };

  it.each(['\t', '|'])('writes a dump with %j that is read to the same values', async (delimiter) => {
    const directory = openDirectory();
    const file = join(directory, 'dump');
    database.run(directory, [
      'CREATE TABLE t (id int, a text, b text)',
      ...rows.map(([id, ...texts]) => `INSERT INTO t VALUES (${id}, ${texts.map(literal)})`),
      database.dump(file, delimiter),
    ]);
    const read = [];
    for await (const [, row] of readRecords(file, { escape: 'backslash', delimiter })) read.push(row);
    expect(read).toEqual(rows);
  });

  it.each(['\t', '|'])('loads a dump with %j to the same values', async (separator) => {
    const directory = openDirectory();
    const [json, out, file, seen] = ['in.jsonl', 'out', 'dump', 'seen'].map((name) => join(directory, name));
    writeFileSync(json, rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
    await convert(json, out, { format: 'text', value: [1, 2, 3], outputEscape: 'backslash', separator });
    writeFileSync(file, readFileSync(join(out, 'part-00000')), { mode: 0o644 });
    database.run(directory, [
      'CREATE TABLE u (id int, a text, b text)',
      database.load(file, separator),
      database.select(`SELECT id, ${['a', 'b'].map(database.hexOf)} FROM u ORDER BY id`, seen),
    ]);
    const expected = rows.map(([id, ...texts]) => `${[id, ...texts.map((text) => hex(text) ?? '\\N')].join('\t')}\n`);
    expect(readFileSync(seen, 'utf8')).toBe(expected.join(''));
  });
});
