// A small columnar format, written with public names only. A file is the magic, groups of compressed columns, a footer
// in JSON with their offsets, the footer's length and the magic again.
import { defineFormat, FileOutputFormat, PartfileError } from '../../src/index.js';
import type { FormatInput, FormatOptions, FormatOutput, FormatWriter } from '../../src/index.js';
import { compressBlock, decompressBlock, type Row } from '../../src/kit/index.js';

export type Fields = Record<string, string | null>;
export type ColumnarOptions = FormatOptions<null, Fields> & { groupRecords: number };
interface Column {
  name: string;
  rawSize: number;
  stored: Buffer;
}
interface Footer {
  codec: string;
  groups: { name: string; rawSize: number; offset: number; size: number }[][];
}

export const MAGIC = Buffer.from('COL1');
const TAIL_SIZE = 4 + MAGIC.length;

export class ColumnarWriter implements FormatWriter<null, Fields> {
  protected records: Fields[] = [];
  protected held = 0;
  protected readonly out: FormatOutput;
  protected readonly groupRecords: number;
  readonly #groups: Promise<Column[]>[] = [];

  constructor(out: FormatOutput, groupRecords: number) {
    this.out = out;
    this.groupRecords = groupRecords;
    out.writeBytes(MAGIC);
  }

  get bufferedBytes(): number {
    return this.held;
  }

  write(_key: null, fields: Fields): void {
    const isText = (field: unknown) => field === null || typeof field === 'string';
    if (typeof fields !== 'object' || !Object.values(fields).every(isText)) throw new TypeError('a field is no text');
    const isAlike = String(Object.keys(this.records[0] ?? fields)) === String(Object.keys(fields));
    if (!isAlike || this.records.length >= this.groupRecords) this.endGroup();
    this.records.push({ ...fields });
    this.held += Buffer.byteLength(JSON.stringify(fields));
  }

  writeRow(_key: Row | null, row: Row): void {
    this.write(null, Object.fromEntries(row.fields().map((field, index) => [row.names?.[index] ?? index, field])));
  }

  flush(): void | Promise<void> {
    this.endGroup();
  }

  async close(): Promise<void> {
    this.endGroup();
    let end = MAGIC.length;
    const groups = (await Promise.all(this.#groups)).map((columns) =>
      columns.map(({ stored, ...column }) => ({
        ...column,
        size: stored.length,
        offset: (end += stored.length) - stored.length,
      })),
    );
    const footer = Buffer.from(JSON.stringify({ codec: this.out.codec.name, groups } satisfies Footer));
    const length = Buffer.alloc(4);
    length.writeUInt32BE(footer.length);
    this.out.writeBytes(Buffer.concat([footer, length, MAGIC]));
  }

  abort(): void {}

  protected compress(raw: Buffer): Promise<Buffer> {
    return compressBlock(this.out.codec, raw, this.out.level);
  }

  protected endGroup(): void {
    const [records, size] = [this.records, this.held];
    [this.records, this.held] = [[], 0];
    if (records.length === 0) return;
    const columns = Object.keys(records[0]).map(async (name) => {
      const raw = Buffer.from(JSON.stringify(records.map((record) => record[name])));
      return { name, rawSize: raw.length, stored: await this.compress(raw) };
    });
    const group = Promise.all(columns);
    this.#groups.push(group);
    this.out.writeBlock(
      group.then((done) => Buffer.concat(done.map(({ stored }) => stored))),
      size,
    );
  }
}

export class ColumnarOutputFormat extends FileOutputFormat<null, Fields> {
  readonly #groupRecords: number;
  readonly #Writer: typeof ColumnarWriter;

  constructor(options: ColumnarOptions, Writer = ColumnarWriter) {
    super(options);
    this.#groupRecords = options.groupRecords;
    this.#Writer = Writer;
  }

  createRecordWriter(out: FormatOutput): ColumnarWriter {
    return new this.#Writer(out, this.#groupRecords);
  }
}

export async function* readColumnar(input: FormatInput, decompress = decompressBlock): AsyncGenerator<[null, Fields]> {
  const end = (await input.size()) - TAIL_SIZE;
  const tail = await input.readAt(end, TAIL_SIZE);
  if (!tail.subarray(4).equals(MAGIC)) {
    throw new PartfileError('CORRUPT_DATA', 'the file has no footer', { remedy: 'Check that it was copied whole.' });
  }
  const length = tail.readUInt32BE();
  const { codec, groups }: Footer = JSON.parse(String(await input.readAt(end - length, length)));
  for (const group of groups) {
    const records: Fields[] = [];
    for (const { name, offset, size, rawSize } of group) {
      const fields = JSON.parse(String(await decompress(codec, await input.readAt(offset, size), rawSize)));
      for (const [index, field] of fields.entries()) (records[index] ??= {})[name] = field;
    }
    for (const record of records) yield [null, record];
  }
}

export const columnarFormat = defineFormat({
  name: 'columnar',
  extension: '.col',
  options: { groupRecords: { type: 'number', default: 100, help: 'the most records in a group' } },
  binary: true,
  codecInside: ['none', 'gzip', 'snappy'],
  join: 'records',
  rows: 'flat',
  matches: (head) => head.subarray(0, MAGIC.length).equals(MAGIC),
  create: (options: ColumnarOptions) => new ColumnarOutputFormat(options),
  read: (input) => readColumnar(input),
});
