import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { TextOutputFormat } from '../../src/formats/text/text-output-format.js';
import { save } from '../../src/job/save.js';
import { temporaryDirectory } from '../support/temporary.js';

async function saved(pairs: [string, string][], options: object) {
  const directory = join(temporaryDirectory(), 'out');
  const report = await save(pairs, directory, new TextOutputFormat(options));
  return { report, hex: readFileSync(join(directory, 'part-00000')).toString('hex') };
}

test('two records in UTF-16 have one mark, and wide separators', async () => {
  const { hex } = await saved(
    [
      ['a', 'b'],
      ['c', 'd'],
    ],
    { charset: 'UTF-16' },
  );
  expect(hex).toBe('feff006100090062000a006300090064000a');
});

test.each(['³', '¥', '😀'])(
  '%s in GBK is an error that names the record and a remedy, or is counted',
  async (character) => {
    const pairs: [string, string][] = [
      ['a', '?'],
      ['b', character],
    ];
    await expect(saved(pairs, { charset: 'GBK' })).rejects.toMatchObject({
      code: 'UNMAPPABLE_CHARACTER',
      record: 2,
      reason: expect.stringContaining(character),
      remedy: expect.stringContaining('GB18030'),
    });
    expect(await saved(pairs, { charset: 'GBK', unmappable: 'replace' })).toMatchObject({
      hex: '61093f0a62093f0a',
      report: { replaced: 1 },
    });
  },
);
