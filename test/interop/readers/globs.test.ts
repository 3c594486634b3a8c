// Globs against bash itself.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readRecords } from '../../../src/index.js';
import { runOrFail } from '../../support/command.js';
import { temporaryDirectory } from '../../support/temporary.js';

const FOLDERS = [
  '0',
  '1',
  '01',
  '02',
  '12',
  'a',
  'b',
  'ab',
  'a1',
  'a b',
  'b (1)',
  '(a)',
  'a|b',
  '!a',
  'a+',
  'a.b',
  '北',
  'x/y',
  'x/a',
  'z/1',
];
const PIECES = [
  ...['*', '*', '?', 'a', 'b', '1', '0', ' ', '(1)', '(a)', '(a|b)', '+', '!', '.b', '北', 'x/', '*/'],
  ...[
    '[!0]',
    '[^a]',
    '[a-b]',
    '[]a]',
    '[[:digit:]]',
    '[(]',
    '{01..12}',
    '{0..2}',
    '{a..b}',
    '{a,b}',
    '{,a}',
    '{x/y,z/*}',
    '{a{,b},1}',
  ],
];

it('matches the files that bash matches', async () => {
  const cwd = temporaryDirectory();
  for (const folder of FOLDERS) {
    mkdirSync(join(cwd, 'in', folder), { recursive: true });
    writeFileSync(join(cwd, 'in', folder, 'f'), `${folder}\n`);
  }
  const pieces = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 3 });
  const patterns = fc.sample(pieces, { seed: 12, numRuns: 1500 }).map((chosen) => `in/${chosen.join('')}/f`);
  const spelt = (pattern: string) => pattern.replace(/[ ()|]/g, '\\$&');
  const script = patterns.map((it) => `for f in ${spelt(it)}; do [[ -f $f ]] && printf '%s,' "$(<"$f")"; done; echo`);
  const env = { ...process.env, LC_ALL: 'C.UTF-8' };
  const matched = runOrFail('bash', ['-O', 'globstar'], { cwd, env, input: script.join('\n') }).stdout.split('\n');
  for (const [index, pattern] of patterns.entries()) {
    const found: unknown[] = [];
    try {
      for await (const [, line] of readRecords(`${cwd}/${pattern}`)) found.push(line);
    } catch (error) {
      expect(error).toMatchObject({ code: 'NOT_FOUND' });
    }
    expect(found.sort(), pattern).toEqual([...new Set(matched[index].split(',').slice(0, -1))].sort());
  }
  expect(matched.filter(Boolean).length).toBeGreaterThan(300);
});
