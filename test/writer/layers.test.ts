// Routing and rolling, stacked by hand with no job.
import { createWriteStream, readFileSync } from 'node:fs';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CsvOutputFormat, openRecordWriter, RollingWriter, RoutingWriter, TextOutputFormat } from '../../src/index.js';
import { Collector } from '../support/memory.js';
import { allFiles, temporaryDirectory } from '../support/temporary.js';

/** Opens writers that note their calls. One refuses the value `bad`, at once or later. */
function noting({ isAsync = false, failsToClose = '' } = {}) {
  const calls: string[] = [];
  const open = (name: unknown) => {
    const take = (value: string) => {
      if (value === 'bad') throw new Error('refused');
      calls.push(`${name}:${value}`);
    };
    return {
      write: (_key: unknown, value: string) => (isAsync ? nextTurn().then(() => take(value)) : take(value)),
      async close() {
        if (String(name) === failsToClose) throw new Error(`${name} failed`);
        calls.push(`${name} closed`);
      },
      abort: () => void calls.push(`${name} aborted`),
    };
  };
  return { calls, open };
}

it('stacks routing over rolling over streams', async () => {
  const directory = temporaryDirectory();
  const format = new CsvOutputFormat({ charset: 'GBK' });
  const writer = new RoutingWriter<string, object>(
    (key) => key,
    (route) =>
      new RollingWriter({ maxRecords: 2 }, (index) =>
        openRecordWriter(createWriteStream(join(directory, `${route}-${index}`)), format),
      ),
  );
  for (const [index, key] of [...'aabaa'].entries()) await writer.write(key, { 号: index });
  await writer.close();
  const texts = allFiles(directory).map((name) => [
    name,
    new TextDecoder('gbk').decode(readFileSync(join(directory, name))),
  ]);
  expect(Object.fromEntries(texts)).toEqual({
    'a-0': 'key,号\na,0\na,1\n',
    'a-1': 'key,号\na,3\na,4\n',
    'b-0': 'key,号\nb,2\n',
  });
});

describe.each([false, true])('over any writers (asynchronous: %s)', (isAsync) => {
  it('aborts a writer that refuses its first record, and opens it anew', async () => {
    for (const make of [
      (open: any) => new RoutingWriter<null, string, number>(() => 0, open),
      (open: any) => new RollingWriter<null, string>({ maxRecords: 2 }, open),
    ]) {
      const { calls, open } = noting({ isAsync });
      const writer = make(open);
      for (const value of ['bad', 'a', 'bad', 'b']) await (async () => writer.write(null, value))().catch(() => {});
      await writer.close();
      expect(calls).toEqual(['0 aborted', '0:a', '0:b', '0 closed']);
    }
  });

  it('rolls from 0, and opens no writer without a record', async () => {
    const { calls, open } = noting({ isAsync });
    const writer = new RollingWriter({ maxRecords: 2 }, open);
    for (const value of 'abcd') await writer.write(null, value);
    await writer.close();
    await new RollingWriter({ maxRecords: 2 }, open).close();
    expect(calls).toEqual(['0:a', '0:b', '0 closed', '1:c', '1:d', '1 closed']);
  });
});

it('closes every route though one fails, and reports that failure each time', async () => {
  const { calls, open } = noting({ failsToClose: 'a' });
  const writer = new RoutingWriter<string, string>((key) => key, open);
  for (const key of 'abc') writer.write(key, 'x');
  await expect(writer.close()).rejects.toThrow('a failed');
  await expect(writer.close()).rejects.toThrow('a failed');
  expect(calls.slice(3)).toEqual(['b closed', 'c closed']);
});

it('fails the next call when a full file could not be closed', async () => {
  const writer = new RollingWriter({ maxRecords: 1 }, noting({ failsToClose: '0' }).open);
  for (const value of 'ab') writer.write(null, value);
  await nextTurn();
  expect(() => writer.write(null, 'c')).toThrow('0 failed');
  await expect(writer.close()).rejects.toThrow('0 failed');
});

it.each(['close', 'abort'] as const)('takes no record after %s', async (end) => {
  const { open } = noting();
  for (const writer of [new RoutingWriter<null, string>(() => 'a', open), new RollingWriter<null, string>({}, open)]) {
    writer.write(null, 'x');
    await writer[end]();
    expect(() => writer.write(null, 'y')).toThrow(expect.objectContaining({ code: 'CLOSED' }));
    if (end === 'abort') await expect(writer.close()).rejects.toMatchObject({ code: 'CLOSED' });
  }
});

it.each([
  ['keeps stream writers within maxBytes', {}, ['aaa\nbbb\n', 'ccc\n', 'a long one\n', 'd\n']],
  [
    'offers a record to a hook only once',
    { generateActualValue: (_: any, it: any) => it },
    ['aaa\nbbb\nccc\n', 'a long one\n', 'd\n'],
  ],
])('%s', async (_name, options, expected) => {
  const streams: Collector[] = [];
  const format = new TextOutputFormat(options);
  const writer = new RollingWriter({ maxBytes: 10 }, (index) =>
    openRecordWriter((streams[index] = new Collector()), format),
  );
  for (const line of ['aaa', 'bbb', 'ccc', 'a long one', 'd']) await writer.write(null, line);
  await writer.close();
  expect(streams.map(({ bytes }) => String(bytes))).toEqual(expected);
});

it('refuses limits that it cannot keep, and what is no writer', () => {
  const { open } = noting();
  expect(() => new RollingWriter({ maxRecord: 1 } as any, open)).toThrow(/Did you mean "maxRecords"/);
  expect(() => new RollingWriter({ maxRecords: 0 }, open)).toThrow(/maxRecords is 0/);
  expect(() => new RollingWriter({ maxBytes: 9 }, open).write(null, 'a')).toThrow(/needs writers that tell their size/);
  expect(() => new RoutingWriter(() => 'a', (async () => open('a')) as any).write(1, 2)).toThrow(/not a promise/);
});

describe('when the peer goes away', () => {
  /** A response, and the way to make its client leave. */
  async function response() {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const client = connect((server.address() as AddressInfo).port, '127.0.0.1');
    client.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
    const [, stream] = await once(server, 'request');
    return { stream, leave: () => once((client.destroy(), stream), 'close') };
  }
  const FAILED = { code: 'IO_FAILED', message: expect.stringMatching(/closed before the last record/) };

  it('fails a writer that is opened afterwards', async () => {
    const { stream, leave } = await response();
    await leave();
    await expect(openRecordWriter(stream, new TextOutputFormat()).close()).rejects.toMatchObject(FAILED);
  });

  it('fails the very next record', async () => {
    const { stream, leave } = await response();
    const writer = openRecordWriter(stream, new TextOutputFormat({ codec: 'gzip' }));
    writer.write(null, 'a');
    await writer.flush();
    await leave();
    expect(() => writer.write(null, 'b')).toThrow(expect.objectContaining(FAILED));
  });

  it('ends the wait of a writer that the peer has stalled', async () => {
    const { stream, leave } = await response();
    const writer = openRecordWriter(stream, new TextOutputFormat());
    const writing = (async () => {
      for (;;) await writer.write(null, 'x'.repeat(1 << 16));
    })().catch((error) => error);
    await expect.poll(() => writer.size! > 16 << 20, { timeout: 60_000 }).toBe(true);
    await leave();
    expect(await writing).toMatchObject({ code: 'IO_FAILED' });
  });

  it('fails a writer over a web stream that is cancelled without a reason', async () => {
    const { readable, writable } = new TransformStream();
    const writer = openRecordWriter(writable, new TextOutputFormat());
    await readable.cancel();
    await nextTurn();
    expect(() => writer.write(null, 'a')).toThrow(/cancelled before the last record/);
  });
});
