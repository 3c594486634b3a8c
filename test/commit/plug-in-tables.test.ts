// A format of one's own gets the checks of tables that the built-in formats get.
import { expect, it } from 'vitest';
import { commitJob, CsvOutputFormat, FileOutputFormat, MemoryFileSystem, openTask, save } from '../../src/index.js';
import { setupJob, TextOutputFormat, type RecordOutput } from '../../src/index.js';
import { visibleTexts } from '../support/memory.js';
import { METADATA } from '../support/temporary.js';

type Settings = Record<string, string>;

class PlugIn extends FileOutputFormat<null, Settings> {
  readonly #settings: Settings;

  constructor(settings: Settings = {}) {
    super({});
    this.#settings = settings;
  }

  override get layout() {
    return { format: 'plug-in', ...this.#settings };
  }

  createRecordWriter(out: RecordOutput) {
    return {
      write(_key: null, value: Settings) {
        out.table!.columns ??= Object.keys(value);
        out.writeText(`${Object.values(value).join(' ')}\n`);
      },
      close() {},
      abort() {},
    };
  }
}

async function commitTasks(fileSystem: MemoryFileSystem, tasks: [format: any, value: unknown][]) {
  const job = await setupJob('/out', { fileSystem });
  const receipts = [];
  for (const [number, [format, value]] of tasks.entries()) {
    const task = await openTask('/out', format, { fileSystem, job, task: number });
    await task.write(null, value);
    receipts.push(await task.commit());
  }
  return commitJob('/out', job, receipts, { fileSystem });
}

it('holds the tasks of a plug-in format to one set of columns', async () => {
  const fileSystem = new MemoryFileSystem();
  const committing = commitTasks(fileSystem, [
    [new PlugIn(), { x: '1' }],
    [new PlugIn(), { y: '2' }],
  ]);
  await expect(committing).rejects.toThrow('task 0 wrote x, and task 1 wrote y');
  expect(await visibleTexts(fileSystem)).toEqual({});
});

it('lets the header lines of text files differ', async () => {
  const fileSystem = new MemoryFileSystem();
  await commitTasks(
    fileSystem,
    ['x', 'y'].map((header) => [new TextOutputFormat({ header }), 'v']),
  );
  expect(await visibleTexts(fileSystem)).toEqual({ 'part-00000': 'x\nv\n', 'part-00001': 'y\nv\n' });
});

it.each<[Settings, Settings, string[]]>([
  [{ delimiter: ',' }, { delimiter: ';' }, ['its delimiter is ";", not ","']],
  [{ nullValue: 'NULL' }, { nullValue: '-' }, ['its null value is "-", not "NULL"']],
  [{ escape: 'percent' }, { escape: 'backslash' }, ['its escape is backslash, not percent']],
  [{ delimiter: ',' }, { delimiter: ',', nullValue: '-' }, ['its null value is "-", not ""']],
  [{ delimiter: ',', escape: 'backslash' }, { delimiter: ',' }, ['its escape is doubled, not backslash']],
  [{ delimiter: ',', nullValue: '-' }, { delimiter: ',', nullValue: '-' }, []],
])('compares a plug-in layout of %j with a later one of %j', async (earlier, later, differences) => {
  const warnings: string[] = [];
  const options = { fileSystem: new MemoryFileSystem(), onWarning: (message: string) => warnings.push(message) };
  for (const settings of [earlier, later]) {
    await save([[null, { x: '1' }]], '/out', new PlugIn(settings), { ...options, mode: 'append' });
  }
  expect(warnings).toEqual(differences.map((difference) => expect.stringContaining(difference)));
});

it.each<[string, any, string]>([
  ['csv', new CsvOutputFormat(), '"delimiter":"\\",\\"","header":"present","null value":"\\"\\"","escape":"doubled"'],
  [
    'text',
    new TextOutputFormat({ separator: '|', lineBreaks: 'escape' }),
    '"delimiter":"\\"|\\"","header":"absent","null value":"\\"\\""',
  ],
])('stores the settings of %s as the first release did', async (name, format, settings) => {
  const fileSystem = new MemoryFileSystem();
  await save([[null, name === 'csv' ? { x: 1 } : 'x']], '/out', format, { fileSystem });
  expect(String(fileSystem.readFile(`/out/${METADATA}/.state`))).toContain(
    `"settings":{"format":"${name}","charset":"UTF-8",${settings}}`,
  );
});
