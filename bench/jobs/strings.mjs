// Writes strings that are already in memory to one file, and times only that. Arguments: WRITER INPUT OUTPUT [SETTING].
import { once } from 'node:events';
import { closeSync, createWriteStream, mkdirSync, openSync, readFileSync, writeSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { createGzip } from 'node:zlib';
import iconv from 'iconv-lite';
import { openJob, SequenceFileOutputFormat, TextOutputFormat } from 'partfile';
import SonicBoom from 'sonic-boom';

const [writerName, input, output, setting] = process.argv.slice(2);

const delays = monitorEventLoopDelay({ resolution: 1 });
let firstHold = 0;

/** Opening the first job in a charset builds its table, which is measured apart. */
async function endFirstHold() {
  await sleep(2);
  const hold = delays.max / 1e9;
  delays.reset();
  return hold;
}

async function withPartfile(lines, format, keyOf) {
  const job = await openJob(output, format, { sync: false, mode: 'overwrite' });
  const task = job.openTask();
  firstHold = await endFirstHold();
  for (const line of lines) {
    const waiting = task.write(keyOf(line), line);
    if (waiting) await waiting;
  }
  await job.commit([await task.commit()]);
}

function* inGbk(lines) {
  for (let start = 0; start < lines.length; start += 500) {
    yield iconv.encode(`${lines.slice(start, start + 500).join('\n')}\n`, 'gbk');
  }
}

const WRITERS = {
  text: (lines) => withPartfile(lines, new TextOutputFormat(JSON.parse(setting)), () => null),
  sequence: (lines) =>
    withPartfile(lines, new SequenceFileOutputFormat({ codec: setting }), (line) => line.slice(2, 11)),
  async 'sonic-boom'(lines) {
    const options = JSON.parse(setting);
    const stream = new SonicBoom({ dest: `${output}/file`, mkdir: true, append: false, ...options });
    if (!options.sync) await once(stream, 'ready');
    for (const line of lines) {
      const hasRoom = stream.write(options.contentMode === 'buffer' ? Buffer.from(`${line}\n`) : `${line}\n`);
      if (!hasRoom && !options.sync) await once(stream, 'drain');
    }
    stream.end();
    await once(stream, 'close');
  },
  'iconv-lite'(lines) {
    mkdirSync(output, { recursive: true });
    const descriptor = openSync(`${output}/file`, 'w');
    for (const bytes of inGbk(lines)) writeSync(descriptor, bytes);
    closeSync(descriptor);
  },
  async 'node:zlib'(lines) {
    mkdirSync(output, { recursive: true });
    await pipeline(inGbk(lines), createGzip({ chunkSize: 1 << 18 }), createWriteStream(`${output}/file.gz`));
  },
};

const bytes = readFileSync(input);
const lines = [];
for (let start = 0, end; (end = bytes.indexOf(10, start)) >= 0; start = end + 1)
  lines.push(bytes.toString('utf8', start, end));
// The collector would otherwise move the input while a writer is timed.
globalThis.gc();

delays.enable();
// The monitor starts to measure at its first tick.
await sleep(5);
const start = performance.now();
await WRITERS[writerName](lines);
console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, firstHold, longestHold: delays.max / 1e9 }));
