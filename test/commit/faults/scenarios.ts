import assert from 'node:assert/strict';
import { openAppendedFile } from '../../../src/commit/single-file/append-file.js';
import { readPosition } from '../../../src/commit/manifest/read-manifest.js';
import { openCommitter } from '../../../src/commit/staging/open-committer.js';
import { TextOutputFormat } from '../../../src/formats/text/text-output-format.js';
import { openContinuous } from '../../../src/job/continuous.js';
import { commitJob, openTask, setupJob } from '../../../src/job/distributed.js';
import { dropPartition } from '../../../src/tools/drop.js';
import { committerOptionsFor } from '../../../src/job/job-options.js';
import { openJob } from '../../../src/job/job.js';
import { save, type SaveOptions } from '../../../src/job/save.js';
import type { StrictFileSystem } from '../../../src/testing/strict-file-system.js';
import { recorded } from '../../releases/fixtures.js';
import { METADATA } from '../../support/temporary.js';
import { OUT } from './snapshot.js';

type Step = (fs: StrictFileSystem) => Promise<unknown>;

export interface Scenario {
  name: string;
  /** Makes the old state, and gives the work whose calls are to go wrong. */
  setUp(fs: StrictFileSystem): Promise<Step>;
  /** The two states, as `contentsOf` gives them. */
  old: string[];
  new: string[];
  /** The stored position in each. */
  positions?: { old: string; new: string };
  /** When the work must succeed if it is run again after a crash, besides when the old state is back. */
  repeats?: 'always' | 'without _SUCCESS';
  /** The output has no manifest, and no `_SUCCESS`. */
  isPlainFile?: boolean;
  /** What the old state holds in `_temporary` belongs to a job that is still running. */
  hasBystander?: boolean;
  /** The job has no process whose death would end it, so its staging stays until it is aborted. */
  isDistributed?: boolean;
  /** The old state is in version 1 of the format. */
  migrates?: boolean;
  /** What must hold in both states, besides their files. */
  check?(fs: StrictFileSystem): Promise<void>;
}

/** The key is the directory, and an upper-case value goes to task 1. */
const format = new TextOutputFormat<string, string>({
  generateFileNameForKeyValue: (key, _value, leaf) => (key ? `${key}/${leaf}` : leaf),
  generateActualKey: () => null as any,
});
const pairsOf = (records: string) => records.split(' ').map((record) => record.split(':') as [string, string]);
const partitioner = (_key: string, value: string) => (/[A-Z]/.test(value) ? 1 : 0);

const write = (fileSystem: StrictFileSystem, records: string, options: SaveOptions<string, string> = {}) =>
  save(pairsOf(records), OUT, format, { fileSystem, tasks: 2, partitioner, ...options });

const OLD = ['_SUCCESS', 'a/.part-00000.crc sum', 'a/part-00000 old;', 'b/part-00000 old;'];

async function writeOld(fs: StrictFileSystem) {
  await write(fs, 'a:old b:old');
  fs.writeFile(`${OUT}/a/.part-00000.crc`, 'sum');
}

/** Leaves another job running, with a finished task. It outlives power cuts, as a job on another host would. */
async function startBystander(fileSystem: StrictFileSystem) {
  const job = await openJob(OUT, format, { fileSystem, mode: 'append' });
  const task = job.openTask();
  await task.write('', 'bystander');
  await task.commit();
  const staging = `${OUT}/_temporary/${job.id}`;
  fileSystem.writeFile(`${staging}/.job`, fileSystem.readFile(`${staging}/.job`));
  for (const path of [OUT, `${OUT}/_temporary`, staging, `${staging}/attempts`]) await fileSystem.syncDirectory?.(path);
}

async function runTask(fileSystem: StrictFileSystem, job: string, number: number, key: string, value: string) {
  const task = await openTask(OUT, format, { fileSystem, job, task: number });
  await task.write(key, value);
  return task.commit();
}

const locationOn = (fs: StrictFileSystem, path = OUT) => ({ fs, path, display: path });

export function firstWrite(mode: 'error' | 'ignore', options: SaveOptions<string, string> = {}): Scenario {
  return {
    name: `mode \`${mode}\``,
    setUp: async () => (fs) => write(fs, mode === 'error' ? 'a:new a:NEW' : ':new', { mode, ...options }),
    old: [],
    new: mode === 'error' ? ['_SUCCESS', 'a/part-00000 new;', 'a/part-00001 NEW;'] : ['_SUCCESS', 'part-00000 new;'],
    repeats: mode === 'error' ? 'without _SUCCESS' : 'always',
  };
}

export function overwrite(options: SaveOptions<string, string> = {}): Scenario {
  return {
    name: 'mode `overwrite`',
    async setUp(base) {
      await writeOld(base);
      return (fs) => write(fs, 'a:new a:NEW', { mode: 'overwrite', ...options });
    },
    old: OLD,
    new: ['_SUCCESS', 'a/part-00000 new;', 'a/part-00001 NEW;'],
    repeats: 'always',
  };
}

const append: Scenario = {
  name: 'mode `append`, beside a running job',
  async setUp(base) {
    await writeOld(base);
    await startBystander(base);
    return (fs) => write(fs, 'a:new c:new', { mode: 'append' });
  },
  old: OLD,
  new: [...OLD, 'a/part-00000-ID new;', 'c/part-00000-ID new;'],
  hasBystander: true,
};

const overwritePartitions: Scenario = {
  name: 'mode `overwrite-partitions`',
  async setUp(base) {
    await writeOld(base);
    return (fs) => write(fs, 'a:new c:new', { mode: 'overwrite-partitions' });
  },
  old: OLD,
  new: ['_SUCCESS', 'a/part-00000 new;', 'b/part-00000 old;', 'c/part-00000 new;'],
  repeats: 'always',
};

/** Writes the numbers up to `last` that are not stored yet, as one batch. */
async function replay(fileSystem: StrictFileSystem, last: number) {
  const writer = await openContinuous(OUT, format, { fileSystem, stream: 'source' });
  for (let next = Number(writer.position ?? 0) + 1; next <= last; next++) {
    await writer.write('', `${next}`);
    await writer.advance(`${next}`);
  }
  await writer.close();
}

const batch: Scenario = {
  name: 'a batch with a position',
  async setUp(base) {
    await replay(base, 2);
    return (fs) => replay(fs, 4);
  },
  old: ['_SUCCESS', 'part-00000-ID 1;2;'],
  new: ['_SUCCESS', 'part-00000-ID 1;2;', 'part-00000-ID 3;4;'],
  positions: { old: '2', new: '4' },
  repeats: 'always',
};

const compaction: Scenario = {
  name: 'a compaction',
  async setUp(base) {
    await replay(base, 1);
    await replay(base, 2);
    const replaces = base.files(OUT).flatMap((path) => (path.startsWith('part-') ? { path, bytes: 2 } : []));
    return async (fs) => {
      const committer = await openCommitter(locationOn(fs), committerOptionsFor({ mode: 'append' }));
      try {
        const attempt = committer.openAttempt(0);
        const facts = { records: 2, charset: 'UTF-8', codec: 'none', layout: { format: 'text' } };
        const file = attempt.createFile('joined', () => facts);
        await file.write(Buffer.from('1\n2\n'));
        await file.close();
        await committer.commit([await attempt.finish()], undefined, { replaces });
      } finally {
        await committer.abort();
      }
    };
  },
  old: ['_SUCCESS', 'part-00000-ID 1;', 'part-00000-ID 2;'],
  new: ['_SUCCESS', 'joined 1;2;'],
  positions: { old: '2', new: '2' },
};

const distributedTask: Scenario = {
  name: 'a distributed job, from setup to commit',
  setUp: async () => async (fileSystem) => {
    const job = await setupJob(OUT, { fileSystem });
    await commitJob(OUT, job, [await runTask(fileSystem, job, 0, '', 'new')], { fileSystem });
  },
  old: [],
  new: ['_SUCCESS', 'part-00000 new;'],
  isDistributed: true,
};

const distributedCommit: Scenario = {
  name: 'a distributed overwrite, committed again',
  async setUp(base) {
    await write(base, ':old');
    const job = await setupJob(OUT, { fileSystem: base, mode: 'overwrite' });
    await runTask(base, job, 1, '', 'loser');
    const receipts = [await runTask(base, job, 0, '', 'new'), await runTask(base, job, 1, '', 'NEW')];
    return (fileSystem) => commitJob(OUT, job, receipts, { fileSystem });
  },
  old: ['_SUCCESS', 'part-00000 old;'],
  new: ['_SUCCESS', 'part-00000 new;', 'part-00001 NEW;'],
  isDistributed: true,
  repeats: 'always',
};

function appendedFile(exists: boolean): Scenario {
  return {
    name: exists ? 'adding to one file' : 'adding to a file that is missing',
    async setUp(base) {
      if (exists) base.writeFile(`${OUT}/log`, 'old\n');
      return async (fs) => {
        const { sink } = await openAppendedFile(locationOn(fs, `${OUT}/log`), { sync: true });
        try {
          for (const line of ['one\n', 'two\n']) await sink.write(Buffer.from(line));
          await sink.close();
        } finally {
          await sink.abort();
        }
      };
    },
    old: exists ? ['log old;'] : [],
    new: [exists ? 'log old;one;two;' : 'log one;two;'],
    isPlainFile: true,
  };
}

const overwriteFiles: Scenario = {
  name: 'mode `overwrite-files`',
  async setUp(base) {
    await writeOld(base);
    return (fs) => write(fs, 'a:new c:new', { mode: 'overwrite-files' });
  },
  old: OLD,
  new: ['_SUCCESS', 'a/part-00000 new;', 'b/part-00000 old;', 'c/part-00000 new;'],
  repeats: 'always',
};

const drop: Scenario = {
  name: 'dropping a partition',
  async setUp(base) {
    await writeOld(base);
    return (fileSystem) => dropPartition(`${OUT}/a`, { fileSystem });
  },
  old: OLD,
  new: ['_SUCCESS', 'b/part-00000 old;'],
};

const takeOver: Scenario = {
  name: 'replacing a partition that is an output of its own',
  async setUp(base) {
    await write(base, 'b:old');
    await save(pairsOf(':inner'), `${OUT}/a`, format, { fileSystem: base });
    // A power cut must not bring back what that job has tidied away.
    for (const path of ['', `/${METADATA}`]) await base.syncDirectory?.(`${OUT}/a${path}`);
    return (fs) => write(fs, 'a:new', { mode: 'overwrite-partitions' });
  },
  old: ['_SUCCESS', 'a/_SUCCESS', 'a/part-00000 inner;', 'b/part-00000 old;'],
  new: ['_SUCCESS', 'a/part-00000 new;', 'b/part-00000 old;'],
  repeats: 'always',
};

function restore(fs: StrictFileSystem, name: string) {
  const fixture = recorded(`commits/${name}`);
  for (const [path, text] of Object.entries<string>(fixture.files)) fs.writeFile(`${OUT}/${path}`, text);
  return fixture;
}

const STREAM = ['_SUCCESS', 'd=1/a one;', 'd=2/a two;', 'part-00000 inherited;'];

function migration(mode: 'append' | 'overwrite'): Scenario {
  return {
    name: `a migration from version 1, in mode \`${mode}\``,
    async setUp(base) {
      restore(base, 'stream');
      return (fs) => write(fs, 'c:new', { mode, force: true });
    },
    old: STREAM,
    new: mode === 'append' ? [...STREAM, 'c/part-00000-ID new;'] : ['_SUCCESS', 'c/part-00000 new;'],
    migrates: true,
    async check(fs) {
      const isKept = fs.files(OUT).includes('d=1/a');
      assert.equal(await readPosition(locationOn(fs), 'events'), isKept ? 'offset 2' : undefined);
    },
  };
}

function migrationOfResult(): Scenario {
  const { receipt, files } = recorded('commits/distributed-committed');
  const old = ['_SUCCESS', `a ${files.a.replace('\n', ';')}`];
  return {
    name: "a migration of a distributed job's result",
    async setUp(base) {
      restore(base, 'distributed-committed');
      return (fs) => write(fs, 'c:new', { mode: 'append' });
    },
    old,
    new: [...old, 'c/part-00000-ID new;'],
    migrates: true,
    async check(fileSystem) {
      assert.equal((await commitJob(OUT, receipt.job, [receipt], { fileSystem })).records, 1);
    },
  };
}

export const SCENARIOS: Scenario[] = [
  firstWrite('error'),
  firstWrite('ignore'),
  append,
  overwrite(),
  overwritePartitions,
  overwriteFiles,
  drop,
  takeOver,
  migration('append'),
  migration('overwrite'),
  migrationOfResult(),
  batch,
  compaction,
  distributedTask,
  distributedCommit,
  appendedFile(true),
  appendedFile(false),
];
