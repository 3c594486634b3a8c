// Authors' code may wait in any way that `await` knows, and loses no record by it.
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { FileOutputFormat, MemoryFileSystem, openContinuous, openJob, PartfileError, save } from '../../src/index.js';
import { openRecordWriter, TextOutputFormat, toWritable, verify } from '../../src/index.js';
import { folder } from '../cli/support.js';
import { bytesOf, Collector, savedTexts, visibleTexts } from '../support/memory.js';

const PAIRS = ['a', 'b', 'c'].map((value) => [null, value] as const);
const later = () => new Promise((resolve) => setImmediate(resolve));
const OtherPromise = runInNewContext('Promise');

function formatOf(createRecordWriter: (out: any) => any, options: any = {}) {
  return new (class extends FileOutputFormat<any, any> {
    createRecordWriter(out: any) {
      return { close() {}, abort() {}, ...createRecordWriter(out) };
    }
  })(options);
}

describe.each<[string, (work: () => any) => any]>([
  ['a bare thenable', (work) => ({ then: (done: any, failed: any) => void later().then(work).then(done, failed) })],
  ['a promise of another realm', (work) => OtherPromise.resolve(later()).then(work)],
])('%s', (_name, deferred) => {
  const slow = (options?: any) =>
    formatOf(
      (out) => ({
        write: (_key: any, value: any) => deferred(() => out.writeText(`${value}\n`)),
        close: () => deferred(() => out.writeText('end\n')),
      }),
      options,
    );

  it('from write and close is awaited in a job, a rolling job and a stream', async () => {
    expect(await savedTexts(PAIRS, slow())).toEqual({ 'part-00000': 'a\nb\nc\nend\n' });
    expect(Object.values(await savedTexts(PAIRS, slow({ maxRecords: 2 })))).toEqual(['a\nb\nend\n', 'c\nend\n']);
    expect(String(await bytesOf(PAIRS, slow()))).toBe('a\nb\nc\nend\n');
  });

  it('from a writer is awaited by toWritable', async () => {
    const seen: string[] = [];
    const stream = toWritable({
      write: (_key, value: string) => deferred(() => seen.push(value)),
      close: () => deferred(() => seen.push('end')),
      abort() {},
    });
    for (const pair of PAIRS) stream.write(pair);
    await new Promise((resolve) => stream.end(resolve));
    expect(seen).toEqual(['a', 'b', 'c', 'end']);
  });

  it('from a codec is awaited', async () => {
    const codec = {
      name: 'upper',
      extension: '.up',
      createEncoder: () => ({
        encode: (block: Uint8Array) => deferred(() => Buffer.from(String(Buffer.from(block)).toUpperCase())),
      }),
      decode: (chunks: any) => chunks,
    };
    expect(await savedTexts(PAIRS, new TextOutputFormat({ codec }))).toEqual({ 'part-00000.up': 'A\nB\nC\n' });
  });

  it('from every call of a file system is awaited', async () => {
    const deferring = (target: any): any =>
      new Proxy(target, {
        get(_, name) {
          const member = target[name];
          if (typeof member !== 'function') return member;
          if (name === 'read') return member.bind(target);
          const opens = name === 'create' || name === 'append';
          return (...args: any[]) =>
            deferred(async () => (opens ? deferring(await member.apply(target, args)) : member.apply(target, args)));
        },
      });
    const memory = new MemoryFileSystem();
    const fileSystem = deferring(memory);
    for (const mode of ['error', 'append', 'overwrite-files', 'overwrite-partitions', 'overwrite'] as const) {
      await save(PAIRS, '/out', new TextOutputFormat({ path: 'k={1}/{part}' }), { fileSystem, mode });
      expect((await verify('/out', { fileSystem })).problems).toEqual([]);
    }
    expect(Object.values(await visibleTexts(memory))).toEqual(['a\n', 'b\n', 'c\n']);
  });
});

describe('a record that an async write refuses', () => {
  const picky = formatOf((out) => ({
    async write(_key: any, value: string) {
      out.writeText(value);
      await later();
      if (value === 'b') throw new PartfileError('INVALID_RECORD', 'no b');
      out.writeText('\n');
    },
  }));

  async function writeAll(writer: any) {
    const refused: any[] = [];
    for (const [key, value] of PAIRS) await Promise.resolve(writer.write(key, value)).catch((it) => refused.push(it));
    expect(refused).toEqual([expect.objectContaining({ code: 'INVALID_RECORD', record: 2 })]);
  }

  it('leaves no byte in a task, which goes on', async () => {
    const fileSystem = new MemoryFileSystem();
    const job = await openJob('/out', picky, { fileSystem });
    const task = job.openTask();
    await writeAll(task);
    await task.commit();
    expect([(await job.commit()).records, await visibleTexts(fileSystem)]).toEqual([2, { 'part-00000': 'a\nc\n' }]);
  });

  it('leaves none in a stream', async () => {
    const stream = new Collector();
    const writer = openRecordWriter(stream, picky);
    await writeAll(writer);
    await writer.close();
    expect([writer.records, String(stream.bytes)]).toEqual([2, 'a\nc\n']);
  });

  it('leaves none in continuous output', async () => {
    const fileSystem = new MemoryFileSystem();
    const writer = await openContinuous('/out', picky, { fileSystem, commitRecords: 2 });
    await writeAll(writer);
    await writer.close();
    expect(Object.values(await visibleTexts(fileSystem)).join('')).toBe('a\nc\n');
  });

  it('is diverted by the command, with its line', () => {
    const { ok, texts, bytes } = folder({
      'picky.mjs': `
        import { FileOutputFormat, PartfileError } from ${JSON.stringify(new URL('../../dist/index.js', import.meta.url))};
        export default class extends FileOutputFormat {
          createRecordWriter(out) {
            const write = async (key, value) => {
              await new Promise((resolve) => setTimeout(resolve));
              if (value === 'b') throw new PartfileError('INVALID_RECORD', 'no b');
              out.writeText(value + '\\n');
            };
            return { write, close() {}, abort() {} };
          }
        }`,
    });
    const { stderr } = ok('write -o out --format ./picky.mjs --bad-records divert', 'a\nb\nc\n');
    expect(stderr).toMatch(/^Wrote 2 records.*Diverted 1 bad record/);
    expect(texts()).toEqual({ 'part-00000': 'a\nc\n' });
    expect(JSON.parse(String(bytes('out/_rejected/part-00000')))).toMatchObject({ line: 2 });
  });
});

it.each<[string, (out: any) => void]>([
  ['writeText', (out) => out.writeText('late')],
  ['writeBytes', (out) => out.writeBytes(Buffer.from('late'))],
  ['writeUtf8', (out) => out.writeUtf8(Buffer.from('late'))],
  ['writeHeader', (out) => out.writeHeader('late')],
])('%s on a closed output is an error, and fails the job even if it is caught', async (_name, writeLate) => {
  const outs: any[] = [];
  const format = formatOf((out) => (outs.push(out), { write: () => out.writeText('x') }), { maxRecords: 1 });
  const fileSystem = new MemoryFileSystem();
  async function* records() {
    yield* PAIRS;
    await later();
    expect(() => writeLate(outs[0])).toThrow(expect.objectContaining({ code: 'CLOSED' }));
  }
  await expect(save(records(), '/out', format, { fileSystem })).rejects.toMatchObject({ code: 'CLOSED' });
  expect(await visibleTexts(fileSystem)).toEqual({});
});

describe('text that comes unit by unit', () => {
  const byUnits = (options: any) =>
    formatOf(
      (out) => ({ write: (_key: any, text: string) => text.split('').forEach((it) => out.writeText(it)) }),
      options,
    );

  it.each([
    ['UTF-8', '61f09f988062'],
    ['GB18030', '619439fc3662'],
    ['UTF-16LE', '61003dd800de6200'],
  ])('keeps a surrogate pair whole in %s', async (charset, hex) => {
    expect((await bytesOf([[null, 'a😀b']], byUnits({ charset }))).toString('hex')).toBe(hex);
  });

  it('has one replacement for the pair', async () => {
    expect(String(await bytesOf([[null, 'a😀b']], byUnits({ charset: 'GBK', unmappable: 'replace' })))).toBe('a?b');
  });

  it.each(['a\ud83d', '\ud83db', '\ude00'])('is refused with half a pair: %j', async (text) => {
    await expect(bytesOf([[null, text]], byUnits({}))).rejects.toMatchObject({ code: 'UNMAPPABLE_CHARACTER' });
  });
});
