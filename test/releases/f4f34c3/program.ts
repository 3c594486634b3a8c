// A program against the release f4f34c3 that implements each of its interfaces. A member that a later release adds to
// one of them must be optional, or this stops compiling. Never change it.
import assert from 'node:assert/strict';
import { Writable } from 'node:stream';
import * as p from 'partfile';
import * as d from 'partfile/dataset';
import type * as s3 from 'partfile/s3';
import * as t from 'partfile/testing';
import type * as hdfs from 'partfile/webhdfs';

const nothing = async (): Promise<void> => {};

// Plug-ins.
const decoder: p.CharsetDecoder = { write: (bytes) => String.fromCharCode(...bytes), end: () => '' };
const charset: p.Charset = {
  name: 'seven-bit',
  encodeCodePoint: (codePoint) => (codePoint < 128 ? [codePoint] : undefined),
  createDecoder: () => decoder,
};
const encoder: p.BlockEncoder = { encode: (block) => Uint8Array.from(block, (byte) => ~byte) };
const codec: p.Codec = {
  name: 'inverted',
  extension: '.inv',
  createEncoder: () => encoder,
  async *decode(chunks) {
    for await (const chunk of chunks) yield Uint8Array.from(chunk, (byte) => ~byte);
  },
};
const point: p.Writable<[number, number]> = {
  className: 'example.Point',
  write: (value, out: p.DataOutput) => value.forEach((number) => out.writeInt(number)),
  read: (input: p.DataInput) => [input.readInt(), input.readInt()],
};

class Forwarding implements p.FileSystem {
  readonly name = 'forwarding';
  readonly inner = new p.MemoryFileSystem();
  async create(path: string): Promise<p.WritableFile> {
    const file = await this.inner.create(path);
    return { write: (bytes) => file.write(bytes), sync: () => file.sync(), close: () => file.close() };
  }
  append = (path: string) => this.inner.append(path);
  read = (path: string) => this.inner.read(path);
  async stat(path: string): Promise<p.FileStatus | undefined> {
    const status = await this.inner.stat(path);
    return status && { type: status.type, size: status.size, modified: status.modified };
  }
  async list(path: string): Promise<p.DirectoryEntry[]> {
    return (await this.inner.list(path)).map(({ name, type }) => ({ name, type }));
  }
  makeDirectory = (path: string) => this.inner.makeDirectory(path);
  rename = (from: string, to: string) => this.inner.rename(from, to);
  remove = (path: string, options?: { recursive?: boolean }) => this.inner.remove(path, options);
}

class Properties extends p.FileOutputFormat<string, number> {
  // A subclass is free to have members of its own.
  extension = 'mine';
  override get layout(): p.FileLayout {
    return { format: 'properties' };
  }
  override generateFileNameForKeyValue(key: string, _value: number, leaf: string, task?: p.TaskContext): string {
    return `${p.escapePathSegment(key)}-${task?.task}/${leaf}`;
  }
  createRecordWriter(out: p.RecordOutput): p.RecordWriter<string, number> {
    return new p.LineRecordWriter(out, { separator: '=' });
  }
}

class TextCollector implements p.RecordOutput {
  text = '';
  readonly charset = 'UTF-8';
  readonly position = 0;
  readonly appending = false;
  readonly job = {};
  writeText = (text: string) => void (this.text += text);
  writeHeader = this.writeText;
  writeUtf8 = (bytes: Uint8Array, start?: number, end?: number) =>
    this.writeText(Buffer.from(bytes).toString('utf8', start, end));
  writeBytes = this.writeUtf8;
  writeByteOrderMark() {}
  byteLength = (text: string) => Buffer.byteLength(text);
  member = () => this;
}

// Options.
const fileSystem = new Forwarding();
const serializer: p.Serializer = (datum) => (datum instanceof Date ? 'a date' : undefined);
const unmappable: p.UnmappablePolicy = () => '?';
const partitioner: p.Partitioner<string, number> = (_key, value, tasks) => value % tasks;
const mode: p.SaveMode = 'overwrite';
const hooks: p.PathHooks<string, number> = { generateLeafFileName: (name) => `my-${name}` };
const limits: p.RollingLimits = { maxRecords: 10 };
const formatOptions: p.FormatOptions<string, number> = { ...hooks, ...limits, charset, codec, unmappable };
const lineOptions: p.LineOptions = { serializer, lineBreaks: 'refuse' };
const hadoopOptions: p.HadoopOptions = { separator: '|' };
const textOptions: p.TextFormatOptions = { ...lineOptions, separator: hadoopOptions.separator };
const csvOptions: p.CsvFormatOptions = { columns: ['a', 'b'] };
const jsonOptions: p.JsonLinesFormatOptions = { lineEnding: '\r\n' };
const compression: p.SequenceCompression = 'block';
const sequenceOptions: p.SequenceFileOptions<'text', typeof point> = { valueType: point, compression };
const mapOptions: p.MapFileOptions = { indexInterval: 1 };
const place: p.LocationOptions = { fileSystem };
const resources: p.ResourceOptions = { onProgress: (_progress: p.Progress) => {} };
const commitOptions: p.CommitOptions = { ...place, mode };
const jobOptions: p.JobOptions = { ...commitOptions, ...resources };
const saveOptions: p.SaveOptions<string, number> = { ...jobOptions, tasks: 2, partitioner };
const continuousOptions: p.ContinuousOptions = { ...place, stream: 'log' };
const appendOptions: p.AppendOptions = { ...place, sync: false };
const inputFormat: p.InputFormat = 'lines';
const inputOptions: p.InputOptions = { format: inputFormat, charset, codecs: [codec] };
const readOptions: p.ReadOptions = { ...place, ...inputOptions, onBadRecord: nothing };
const mergeOptions: p.MergeOptions = { ...place, overwrite: true };
const compactOptions: p.CompactOptions = { ...place, targetSize: 1000 };
const decoding: p.SequenceDecoding = { writables: [point] };
const sequenceReadOptions: p.SequenceReadOptions = { ...place, ...decoding };

// Stand-ins for results, as a user's tests make them.
const code: p.ErrorCode = 'CLOSED';
const details: p.ErrorDetails = { line: 1 };
const facts: p.FileFacts = { records: 1, charset: 'UTF-8', codec: 'none', layout: { format: 'text' } };
const file: p.OutputFile = { ...facts, path: 'a', bytes: 1, crc32: 0 };
const counts: p.OutputCounts = { records: 1, files: 1, bytes: 1 };
const totals = { records: 1, bytes: 1, replaced: 0, rejected: 0 };
const report: p.JobReport = { job: '', directory: '', skipped: false, ...totals, files: [file], outputs: { counts } };
const receipt: p.TaskReceipt = { job: '', task: 0, attempt: '' };
const named: p.NamedOutput<unknown, unknown> = { write() {} };
const writer = { write() {}, close: nothing, abort: nothing, inputFile: undefined, reject() {} };
const task: p.Task<string, number> = { ...writer, output: () => named, commit: async () => receipt };
const problem: p.VerifyProblem = { kind: 'extra', path: '', detail: '' };
const header: p.SequenceHeader = { keyClass: '', valueClass: '', compression, codecClass: undefined, metadata: {} };
const recordPlace: p.RecordPlace = { path: '', partition: {} };
const noRecords = { async *[Symbol.asyncIterator]() {} };
const upload: p.Upload = { write: nothing, seal: async () => '', abort: nothing };
const [zero, big, ignore] = [() => 0, () => 0n, () => {}];
const network: s3.NetworkOptions & hdfs.NetworkOptions = { retries: 1 };
const credentials: s3.S3Credentials = { accessKeyId: '', secretAccessKey: '' };
const call: t.FileSystemCall = { number: 1, method: 'stat', path: '', size: 0 };
export const standIns = [
  { id: '', skipped: false, openTask: () => task, commit: async () => report, abort: nothing } satisfies p.Job<
    string,
    number
  >,
  { ...writer, position: undefined, advance() {}, commit: async () => report } satisfies p.ContinuousWriter<null, null>,
  { ...writer, records: 0, replaced: 0, flush: nothing } satisfies p.StreamRecordWriter<null, null>,
  { job: '', task: 0, startedAt: new Date(), inputFile: undefined } satisfies p.TaskContext,
  { phase: 'writing', records: 0, files: 0, bytes: 0 } satisfies p.Progress,
  { records: 0, replaced: 0 } satisfies p.AppendResult,
  { files: 0, bytes: 0, replaced: 0 } satisfies p.MergeResult,
  { joined: [{ path: '', from: [''] }], untouched: 0 } satisfies p.CompactResult,
  { files: [file], inherited: [], unfinished: false } satisfies p.Manifest,
  { outcome: 'none', cleared: [], running: [] } satisfies p.RecoveryResult,
  { ok: false, files: 0, records: 0, bytes: 0, unchecked: [], problems: [problem] } satisfies p.VerifyResult,
  { fs: fileSystem, path: '', display: '' } satisfies p.Location,
  { begin: () => upload, complete: nothing, abortAll: nothing } satisfies p.Uploads,
  { ...noRecords, place: recordPlace } satisfies p.Records<null, null>,
  { ...noRecords, header: async () => header } satisfies p.SequenceFileRecords<null, null>,
  { header, get: async () => undefined } satisfies p.MapFile<null, null>,
  {
    ...{ remaining: 0, readBoolean: () => true, readText: () => '', readBytes: () => Buffer.alloc(0) },
    ...{ readByte: zero, readShort: zero, readInt: zero, readVInt: zero, readFloat: zero, readDouble: zero },
    ...{ readLong: big, readVLong: big },
  } satisfies p.DataInput,
  {
    ...{ writeBoolean: ignore, writeByte: ignore, writeShort: ignore, writeInt: ignore, writeLong: ignore },
    ...{ writeVInt: ignore, writeVLong: ignore, writeFloat: ignore, writeDouble: ignore },
    ...{ writeText: ignore, writeBytes: ignore },
  } satisfies p.DataOutput,
  {
    ...{ text: '', bytes: new Uint8Array(), int: 0, long: 0n, vint: 0, vlong: 0, short: 0, byte: 0 },
    ...{ float: 0, double: 0, boolean: true, null: null },
  } satisfies p.WritableValues,
  'int' satisfies p.WritableType,
  1 satisfies p.WritableValue<'int'>,
  { ...network, bucket: '', credentials } satisfies s3.S3Options,
  { ...network, url: '' } satisfies hdfs.WebHdfsOptions,
  call.method satisfies t.CallSelector,
  { when: 'after', code } satisfies t.FaultOptions,
  { powerCut: true } satisfies t.RestartOptions,
  new p.PartfileError(code, 'a reason', details),
];

// The library at work.
async function all<T>(items: AsyncIterable<T>): Promise<T[]> {
  const found: T[] = [];
  for await (const item of items) found.push(item);
  return found;
}
const valuesIn = async (path: string, options: p.ReadOptions = place) =>
  (await all(p.readRecords(path, options))).map(([, value]) => value);

const pairs: p.RecordSource<[string, number]> = Object.entries({ a: 1, é: 2 });
const { files, replaced } = await p.save(pairs, '/own', new Properties(formatOptions), saveOptions);
assert.deepEqual(
  [replaced, ...files.map(({ path }) => path)],
  [1, 'a-1/my-part-00001-c000.inv', 'é-0/my-part-00000-c000.inv'],
);
assert.deepEqual(await valuesIn('/own', readOptions), ['a=1', '?=2']);

const collector = new TextCollector();
await new p.CsvOutputFormat(csvOptions).createRecordWriter(collector).write(null, [1, null]);
await new p.TextOutputFormat({ header: 'h' }).createRecordWriter(collector).write('k', 'v');
assert.equal(collector.text, 'a,b\n1,\nh\nk\tv\n');

const formats = { log: new p.TextOutputFormat(textOptions), json: new p.JsonLinesOutputFormat(jsonOptions) };
const records: p.NamedRecord<typeof formats>[] = [
  ['log', 'at', new Date()],
  ['json', null, new p.JsonNumber('1.50')],
];
await p.saveNamed(records, '/named', formats, place);
assert.deepEqual(await valuesIn('/named'), [1.5, 'at|a date']);

await p.save([['p', [1, 2]]], '/points', new p.SequenceFileOutputFormat(sequenceOptions), place);
assert.deepEqual(await all(p.readSequenceFile('/points/part-00000', sequenceReadOptions)), [['p', [1, 2]]]);
await p.save([['k', 'v']], '/map', new p.MapFileOutputFormat(mapOptions), place);
assert.equal(await (await p.openMapFile('/map/part-00000', place)).get('k'), 'v');

const lines = new p.MultipleTextOutputFormat(p.fromHadoopConfiguration({}));
const job = await p.setupJob('/log', commitOptions);
const taskOptions: p.TaskOptions = { ...place, job, task: 0 };
const attempt = await p.openTask('/log', lines, taskOptions);
await attempt.write(null, 'first');
await p.commitJob('/log', job, [await attempt.commit()], place);
await p.abortJob('/log', job, place);
const stream = await p.openContinuous('/log', lines, continuousOptions);
await stream.write(null, 'second');
await stream.commit('2');
await stream.close();
await (await p.openJob('/log', new p.NullOutputFormat(), jobOptions)).abort();
assert.equal((await p.compact('/log', compactOptions)).joined.length, 1);
assert.equal((await p.readManifest('/log', place))?.files[0].records, 2);
assert.deepEqual([(await p.verify('/log', place)).ok, (await p.recover('/log', place)).outcome], [true, 'none']);
await p.merge('/log', '/all', mergeOptions);
await p.appendToFile([[null, 'third']], '/all', lines, appendOptions);
assert.deepEqual(await valuesIn('/all'), ['first', 'second', 'third']);

const sink = new Writable({ write: (_chunk, _encoding, done) => done() });
await new Promise((ended) => p.toWritable(p.openRecordWriter(sink, lines)).end(['k', 'v'], () => ended(true)));
assert.equal(String(await p.decompress('gzip', await p.compress(p.resolveCodec('gz'), Buffer.from('x')))), 'x');
assert.deepEqual([p.hadoopHashPartitioner('a', null, 100), p.sparkHashPartitioner('a', null, 100)], [28, 97]);
assert((await p.resolveLocation('.')).fs instanceof p.LocalFileSystem);

const definition: d.DatasetDefinition<number, d.AnyElement> = {
  partitions: [1, 2],
  compute: (partition): d.Elements<number> => [partition],
};
const action: d.ActionOptions = { memoryBudget: 1 << 20 };
const order: d.OrderOptions<unknown> = { ...action, ascending: false };
const sourceOptions: d.FileSourceOptions = place;
const textFileOptions: d.TextFileOptions = { ...sourceOptions, charset: 'UTF-8' };
const objectOptions: d.ObjectFileOptions<unknown> = { codec: 'gzip' };
await d.defineDataset(definition).saveAsObjectFile('/objects', { ...place, ...objectOptions });
assert.deepEqual(
  await d
    .objectFile('/objects', sourceOptions)
    .union(d.parallelize([3]))
    .takeOrdered(2, order),
  [3, 2],
);
assert.equal(await d.textFile('/all', textFileOptions).count(), 3);
assert(d.sequenceFile('/map', sourceOptions) instanceof d.Dataset);

const subject: t.FormatUnderTest<string, string> = {
  create: (options) => new p.TextOutputFormat(options),
  records: Object.entries({ a: '1', b: '北京', c: '3' }),
};
const codecOptions: t.CodecCheckOptions = { detectsTruncation: false };
const strictOptions: t.StrictFileSystemOptions = { objectStore: true };
const disks = [() => new Forwarding(), () => new t.StrictFileSystem(strictOptions)];
const checks: t.ConformanceCheck[] = [
  { name: 'my own', run: nothing },
  ...t.formatChecks(subject),
  ...t.codecChecks(codec, codecOptions),
  ...disks.flatMap((make) => t.fileSystemChecks((): t.FileSystemUnderTest => ({ fs: make(), directory: '/' }))),
];
for (const { run } of checks) await run();
console.log('done');
