import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Admin, Producer } from '@platformatic/kafka';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { openContinuous, TextOutputFormat, verify } from '../../../src/index.js';
import { remoteException } from '../../fs/support/fake-webhdfs.js';
import { startFaultProxy } from '../../fs/support/servers.js';
import { PROJECT_ROOT } from '../../support/command.js';
import { startHdfs, type Hdfs } from '../support/hdfs.js';
import { startKafka } from './broker.js';

const PARTITIONS = 3;
let hdfs: Hdfs;
let kafka: Awaited<ReturnType<typeof startKafka>>;

beforeAll(async () => {
  await Promise.all([startHdfs().then((it) => (hdfs = it)), startKafka().then((it) => (kafka = it))]);
});
afterAll(() => Promise.all([hdfs?.stop(), kafka?.stop()]));

const eventAt = (id: number, time: string) => [id, '北京', ...Array(16).fill('x'), time, 'end'].join('|');
const TIMES = ['2026-07-28 10:05:03', '2026-07-28 11:59:59', '2026-07-28 10:00:00', '2026-07-27 23:30:00'];
const hourOf = (event: string) => event.split('|')[18].slice(0, 13).replace(' ', '/');

async function newTopic(topic: string) {
  const client = { clientId: 'test', bootstrapBrokers: [kafka.address], retries: 30, retryDelay: 200 };
  const [admin, producer] = [new Admin(client), new Producer({ ...client, idempotent: true })];
  onTestFinished(async () => void (await Promise.all([admin.close(), producer.close()])));
  await admin.createTopics({ topics: [topic], partitions: PARTITIONS, replicas: 1 });
  const ends = Array<number>(PARTITIONS).fill(0);
  const events: string[] = [];
  let sent = 0;
  async function send(values: (string | Buffer | undefined)[]): Promise<void> {
    const messages = values.map((value) => {
      const partition = sent++ % PARTITIONS;
      ends[partition]++;
      return { topic, partition, value: typeof value === 'string' ? Buffer.from(value) : value };
    });
    await producer.send({ messages, acks: -1 });
  }
  return {
    send,
    sendEvents(count: number) {
      const first = events.length;
      for (let id = first; id < first + count; id++) events.push(eventAt(id, TIMES[id % TIMES.length]));
      return send(events.slice(first));
    },
    /** Each event behind the directory that it belongs in. */
    expected: () => events.map((event) => `${hourOf(event)} ${event}`).sort(),
    /** The position after all that has been sent. */
    end: () => JSON.stringify({ ...ends.map(String) }),
  };
}

function startRecipe(topic: string, server = hdfs.webhdfsUrl, seconds = '0.3') {
  const flags = ['--brokers', kafka.address, '--topic', topic, '--output', `${server}/${topic}`, '--seconds', seconds];
  const child = spawn(process.execPath, [join(PROJECT_ROOT, 'docs/examples/kafka-to-hdfs.mjs'), ...flags]);
  onTestFinished(() => void child.kill('SIGKILL'));
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const commits = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ended = once(child, 'close').then(([code, signal]) => ({ status: signal ?? code, stderr }));
  return {
    ended,
    stop: (signal: NodeJS.Signals) => (child.kill(signal), ended),
    async reaches(position: string): Promise<void> {
      for (let line; !(line = await commits.next()).done;) if (line.value.endsWith(position)) return;
      throw new Error(`The recipe has ended:\n${(await ended).stderr}`);
    },
  };
}

/** The output as Hadoop's own client reads it. */
async function stored(topic: string) {
  const files = Object.entries(await hdfs.files(`/${topic}`));
  const linesOf = (bytes: Buffer) => String(bytes).split('\n').slice(0, -1);
  const visible = files.filter(([path]) => !/(^|\/)[_.]/.test(path));
  return {
    paths: visible.map(([path]) => path),
    events: visible.flatMap(([path, bytes]) => linesOf(bytes).map((line) => `${path.slice(0, 13)} ${line}`)).sort(),
    rejected: files
      .flatMap(([path, bytes]) => (path.startsWith('_rejected/') ? linesOf(bytes) : []))
      .map((line) => JSON.parse(line)),
    staged: files.map(([path]) => path).filter((path) => path.startsWith('_temporary/')),
  };
}

test('killed at any step of a commit and restarted, it loses and doubles no event', async () => {
  const topic = await newTopic('killed');
  const proxy = await startFaultProxy(hdfs.webhdfsUrl);
  const publishes = /op=RENAME.*destination=%2Fkilled%2F2026/;
  // HDFS carries out the last request of each list, and the process dies before it hears of it.
  const deaths: RegExp[][] = [
    [/_temporary.*2026-07.*op=APPEND.*via=|attempt.*op=APPEND.*via=/],
    [publishes],
    [publishes, publishes],
    [publishes, /op=RENAME.*destination=%2Fkilled%2F\.partfile/],
    [publishes, /op=RENAME.*destination=%2Fkilled%2F_SUCCESS/],
    [/destination=%2Fkilled%2F_SUCCESS/, /op=DELETE/],
  ];
  for (const steps of deaths) {
    await topic.sendEvents(2000);
    const recipe = startRecipe('killed', `webhdfs://${proxy.host}`);
    proxy.decide = (request) => {
      if (!steps[0]?.test(request)) return;
      steps.shift();
      if (steps.length === 0) return () => recipe.stop('SIGKILL');
    };
    const caughtUp = recipe.reaches(topic.end()).catch(() => {});
    await caughtUp;
    expect(steps, (await recipe.stop('SIGKILL')).stderr + proxy.requests.slice(-150).join('\n')).toEqual([]);
  }

  const recipe = startRecipe('killed');
  await topic.sendEvents(2000);
  await recipe.reaches(topic.end());
  expect(await recipe.stop('SIGTERM')).toEqual({ status: 0, stderr: '' });
  const { paths, events, rejected, staged } = await stored('killed');
  expect(events).toHaveLength(14_000);
  expect(events).toEqual(topic.expected());
  expect([rejected, staged]).toEqual([[], []]);
  for (const path of paths) expect(path).toMatch(/^2026-07-2\d\/\d\d\/\d\d-\d\d-\d\d-00/);
  expect(await verify(`${hdfs.webhdfsUrl}/killed`)).toMatchObject({ ok: true });
});

test('bad events are set aside with their offsets, and a quiet topic adds no file', async () => {
  const topic = await newTopic('bad');
  const broken = [eventAt(0, ''), 'too|short', eventAt(2, TIMES[0]).replace('x', '\n')];
  await topic.send([...broken, Buffer.from([0xff]), undefined]);
  await topic.sendEvents(1);
  const recipe = startRecipe('bad');
  await recipe.reaches(topic.end());
  await new Promise((resolve) => setTimeout(resolve, 1000));
  expect(await recipe.stop('SIGINT')).toEqual({ status: 0, stderr: '' });
  const { paths, events, rejected } = await stored('bad');
  expect([paths, events]).toEqual([[expect.stringMatching(/^2026-07-28\/10\/\d\d-\d\d-\d\d-00$/)], topic.expected()]);
  expect(rejected.sort((a, b) => a.offset - b.offset || a.partition - b.partition)).toEqual([
    ...broken.map((text, partition) => ({ partition, offset: '0', reason: expect.any(String), text })),
    { partition: 0, offset: '1', reason: 'the value is not UTF-8', base64: '/w==' },
    { partition: 1, offset: '1', reason: 'the message has no value' },
  ]);
});

test('of two copies on one output, one ends with an error', async () => {
  const topic = await newTopic('twice');
  const copies = [startRecipe('twice'), startRecipe('twice')];
  let loser: number | undefined;
  copies.forEach(({ ended }, i) => ended.then(() => (loser ??= i)));
  while (loser === undefined) {
    await topic.sendEvents(30);
    await new Promise((resolve) => setTimeout(resolve, 300));
  }
  expect(await copies[loser].ended).toEqual({ status: 1, stderr: expect.stringContaining('another writer') });
  await copies[1 - loser].reaches(topic.end());
  await copies[1 - loser].stop('SIGTERM');
  expect((await stored('twice')).events).toEqual(topic.expected());
});

test('it ends with an error when its token expires, and the next run writes that batch', async () => {
  const topic = await newTopic('expired');
  const proxy = await startFaultProxy(hdfs.webhdfsUrl);
  await topic.sendEvents(30);
  const first = startRecipe('expired', `webhdfs://${proxy.host}`);
  await first.reaches(topic.end());
  proxy.decide = () => ({ status: 403, body: remoteException('InvalidToken', 'token is expired') });
  await topic.sendEvents(30);
  expect(await first.ended).toEqual({ status: 1, stderr: expect.stringContaining('token is expired') });
  const second = startRecipe('expired');
  await second.reaches(topic.end());
  await second.stop('SIGTERM');
  expect((await stored('expired')).events).toEqual(topic.expected());
});

test('a stored offset that the topic does not have is an error, and no jump', async () => {
  const topic = await newTopic('gap');
  await topic.sendEvents(3);
  const writer = await openContinuous(`${hdfs.webhdfsUrl}/gap`, new TextOutputFormat(), { stream: 'gap' });
  await writer.write(null, 'earlier');
  await writer.commit('{"0":"1000"}');
  await writer.close();
  expect(await startRecipe('gap').ended).toEqual({ status: 1, stderr: expect.stringContaining('OFFSET_OUT_OF_RANGE') });
});
