// What the core does for a format that holds records back and compresses them itself.
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { defineFormat, FileOutputFormat, MemoryFileSystem, openRecordWriter, PartfileError } from '../../src/index.js';
import { readRecords, save, type FormatInput, type FormatOutput, type FormatWriter } from '../../src/index.js';
import { writeWholeFile } from '../../src/fs/whole-files.js';
import { Collector, savedTexts } from '../support/memory.js';

type Make = (out: FormatOutput) => Partial<FormatWriter<any, any>>;

function formatOf(make: Make, options = {}, traits = {}) {
  class Format extends FileOutputFormat<any, any> {
    createRecordWriter(out: FormatOutput) {
      return Object.setPrototypeOf(make(out), { write() {}, close() {}, abort() {} });
    }
  }
  return Object.assign(new Format(options), traits);
}

/** A writer that holds text back, and writes it between brackets. */
function holding(out: FormatOutput, watch = { held: 0, most: 0 }) {
  let held = '';
  const flush = () => {
    const block = held;
    [watch.held, held] = [watch.held - block.length, ''];
    if (block !== '') out.writeText(`[${block}]`);
  };
  return {
    get bufferedBytes() {
      return held.length;
    },
    write(_key: unknown, value: string) {
      if (value === '!') return flush();
      held += value;
      watch.most = Math.max(watch.most, (watch.held += value.length));
    },
    flush,
    close: flush,
  };
}

const values = (...list: string[]) => list.map((value) => [null, value] as const);
const INSIDE = { binary: true, codecInside: true };

describe('buffered records', () => {
  it('stay within the memory budget over many files, and none is lost', async () => {
    const watch = { held: 0, most: 0 };
    const pairs = Array.from({ length: 20_000 }, (_, index) => [index % 200, 'x'.repeat(100)]);
    const texts = await savedTexts(
      pairs,
      formatOf((out) => holding(out, watch), { path: '{key}' }),
      { memoryBudget: 1 << 18 },
    );
    expect(Object.values(texts).map((text) => text.replace(/[[\]]/g, '').length)).toEqual(Array(200).fill(10_000));
    expect(watch.most).toBeLessThanOrEqual((1 << 17) + 100);
  });

  it('are not flushed while there is room', async () => {
    expect(await savedTexts(values('a', 'b'), formatOf(holding))).toEqual({ 'part-00000': '[ab]' });
  });

  it('count towards maxBytes', async () => {
    const texts = await savedTexts(values('aa', 'bb', 'cc', 'dd', 'e'), formatOf(holding, { maxBytes: 4 }));
    expect(Object.values(texts)).toEqual(['[aabb]', '[ccdd]', '[e]']);
  });

  it("go out with a stream's flush", async () => {
    const stream = new Collector();
    const writer = openRecordWriter(stream, formatOf(holding));
    writer.write(null, 'a');
    await writer.flush();
    expect(String(stream.bytes)).toBe('[a]');
  });

  it('fail the writer if they are lost with a refused record', async () => {
    const writer = openRecordWriter(new Collector(), formatOf(holding, { charset: 'US-ASCII' }));
    for (const value of ['a', '北']) writer.write(null, value);
    const lost = {
      code: 'USER_CODE_FAILED',
      message: expect.stringMatching(/failed to write the records that it held.*北/),
    };
    expect(() => writer.write(null, '!')).toThrow(expect.objectContaining(lost));
    await expect(writer.close()).rejects.toMatchObject(lost);
  });

  it('fail the writer if a flush fails', async () => {
    const writer = openRecordWriter(new Collector(), formatOf(holding, { charset: 'US-ASCII' }));
    writer.write(null, '北');
    await expect(writer.flush()).rejects.toThrow(/the format's flush failed/);
  });
});

describe('blocks', () => {
  it('keep their order however late they come, and outlast a refused record', async () => {
    const places: Promise<unknown>[] = [];
    const make: Make = (out) => ({
      write(_key, value) {
        out.writeText('<');
        if (value === 'c') out.writeBlock(Buffer.from(value));
        else places.push(out.writeBlock(sleep(value === 'a' ? 30 : 0, Buffer.from(value)), 1));
        out.writeText('>');
        if (value !== 'a') throw new PartfileError('INVALID_RECORD', 'no');
      },
    });
    const stream = new Collector();
    const writer = openRecordWriter(stream, formatOf(make, { codec: 'gzip' }, INSIDE));
    for (const value of 'abc') await (async () => writer.write(null, value))().catch(() => {});
    await writer.close();
    expect([String(stream.bytes), writer.size]).toEqual(['<a><b<c', 7]);
    expect(await Promise.all(places)).toEqual([1, 4].map((position) => ({ position, length: 1 })));
  });

  it("get the job's codec, which names no extension", async () => {
    const format = formatOf(
      (out) => (out.writeText(`${out.codec.name} ${out.level}`), {}),
      { codec: 'gzip', level: 3 },
      INSIDE,
    );
    const fileSystem = new MemoryFileSystem();
    const { files } = await save([], '/out', format, { fileSystem });
    expect(files).toMatchObject([{ path: 'part-00000', bytes: 'gzip 3'.length, codec: 'gzip', layout: INSIDE }]);
    await expect(readRecords('/out', { fileSystem })[Symbol.asyncIterator]().next()).rejects.toThrow(
      /Give that format as `format`/,
    );
  });

  it.each<[Make, object, object, RegExp]>([
    [
      (out) => (out.writeBlock(Promise.reject(new Error('oops'))), {}),
      {},
      INSIDE,
      /a block that the format promised failed: oops/,
    ],
    [(out) => (out.writeBlock(Promise.resolve('text' as any)), {}), {}, INSIDE, /is string, not bytes/],
    [(out) => (out.writeBlock(Promise.resolve(Buffer.alloc(1))), {}), {}, {}, /Declare codecInside/],
    [(out) => (out.writeText('a'), out.encodeWith({ encode: (it) => it }), {}), {}, INSIDE, /Call it first/],
    [() => ({}), { charset: 'GBK' }, INSIDE, /binary, so it cannot be written in GBK/],
    [() => ({}), { codec: 'lz4' }, { codecInside: ['none', 'gzip'] }, /compressed with lz4.*none, gzip/],
  ])('are refused when misused (%#)', async (make, options, traits, message) => {
    await expect(savedTexts([], formatOf(make, options, traits))).rejects.toThrow(message);
  });
});

describe('random access', () => {
  const reading = (read: (input: FormatInput) => Promise<unknown>) =>
    defineFormat({
      name: 'tail',
      create: (options) => formatOf((out) => ({ write: (_key, value) => out.writeText(value) }), options),
      async *read(input) {
        yield [null, String(await read(input))];
      },
    });
  const tail = reading(async (input) => input.readAt((await input.size()) - 3, 3));
  const first = async (source: any, options: any) =>
    (await readRecords(source, options)[Symbol.asyncIterator]().next()).value[1];

  it('works on a file, a compressed file and a stream, and without readRange', async () => {
    const fileSystem = new MemoryFileSystem();
    const text = `${'x'.repeat(3 << 20)}end`;
    await writeWholeFile(fileSystem, '/a', text);
    await writeWholeFile(fileSystem, '/a.gz', gzipSync(text));
    const stream = { name: 'piped', read: () => fileSystem.read('/a') };
    for (const source of ['/a', '/a.gz', stream]) expect(await first(source, { format: tail, fileSystem })).toBe('end');
    expect(await first('/a', { format: tail, fileSystem: Object.assign(fileSystem, { readRange: undefined }) })).toBe(
      'end',
    );
  });

  it('refuses a range outside the file, and a file that differs from its manifest', async () => {
    const fileSystem = new MemoryFileSystem();
    await save(values('abcdef'), '/out', tail.create(), { fileSystem });
    const format = reading((input) => input.readAt(4, 2 ** 40));
    await expect(first('/out', { format, fileSystem })).rejects.toMatchObject({
      code: 'CORRUPT_DATA',
      path: '/out/part-00000',
    });
    await fileSystem.remove('/out/part-00000');
    await writeWholeFile(fileSystem, '/out/part-00000', 'Xbcdef');
    await expect(first('/out', { format: tail, fileSystem })).rejects.toThrow(/has changed since its job wrote it/);
  });
});
