import { describe, expect, it } from 'vitest';
import { csvFormat, defineFormat, FileOutputFormat, resolveCodec, TextOutputFormat } from '../../src/index.js';
import type { FormatInput, FormatOutput } from '../../src/index.js';
import type { Row } from '../../src/kit/index.js';
import { formatChecks } from '../../src/testing/index.js';
import { columnarFormat, ColumnarOutputFormat, ColumnarWriter, readColumnar, type Fields } from './columnar-format.js';

type Subject = Parameters<typeof formatChecks>[0];

const records = ['1', '北京', null, 'a "b", c'].map((text, index) => [null, { id: `r${index}`, text }] as const);
const refused = [null, { id: 'r', text: 1n }] as const;

function varied(
  { writes, ...specification }: any,
  changes: object,
  options?: Record<string, string | number>,
): Subject {
  return { format: defineFormat({ ...specification, ...changes }), records, refused, options };
}

const columnar = (changes: object) => varied(columnarFormat, changes);
const columnarWith = (Writer: typeof ColumnarWriter, changes = {}) =>
  columnar({ create: (options: any) => new ColumnarOutputFormat(options, Writer), ...changes });
const columnarClass = (traits: object, changes = {}) =>
  columnar({ create: (options: any) => Object.assign(new ColumnarOutputFormat(options), traits), ...changes });

type Amend = (out: FormatOutput, line: (value: unknown) => string) => object | void;

/** Writes each value as JSON after a prefix. The members that `amend` gives replace those of the writer. */
class Prefixed extends FileOutputFormat {
  readonly #prefix: string;
  readonly #amend: Amend | undefined;

  constructor(options: any, amend?: Amend) {
    super(options);
    this.#prefix = options.prefix;
    this.#amend = amend;
  }

  createRecordWriter(out: FormatOutput) {
    const line = (value: unknown) => `${this.#prefix}${JSON.stringify(value)}\n`;
    const sound = { write: (_key: unknown, value: unknown) => out.writeText(line(value)), close() {}, abort() {} };
    return Object.setPrototypeOf(this.#amend?.(out, line) ?? {}, sound);
  }
}

async function* parsed(lines: AsyncIterable<string> | string[], prefix: string) {
  for await (const line of lines) if (line !== '') yield [null, JSON.parse(line.slice(prefix.length))] as const;
}

async function textOf(input: FormatInput) {
  const chunks: Buffer[] = [];
  for await (const chunk of input.bytes) chunks.push(chunk);
  return String(Buffer.concat(chunks));
}

const prefixedFormat = defineFormat({
  name: 'prefixed',
  extension: '.pre',
  options: { prefix: { type: 'string', default: '>', help: 'before each record' } },
  create: (options) => new Prefixed(options),
  read: (input, { prefix }) => parsed(input.lines(), prefix),
});

const prefixed = (changes: object, amend?: Amend) =>
  varied(prefixedFormat, { create: (options: any) => new Prefixed(options, amend), ...changes }, { prefix: '-->' });

/** The same lines as bytes, so that a cut between two of them leaves a complete file. */
const asBytes = (read: (input: FormatInput, options: { prefix: string }) => unknown) =>
  prefixed({ binary: true, read }, (out, line) => ({
    write: (_key: null, value: unknown) => out.writeBytes(Buffer.from(line(value))),
  }));

const withTrailer: Amend = (out) => ({ close: () => out.writeText('END\n') });
async function* readToTrailer(input: FormatInput, { prefix }: { prefix: string }) {
  for await (const line of input.lines()) {
    if (line === 'END') return;
    yield* parsed([line], prefix);
  }
}

class WithIndex extends Prefixed {
  override get members() {
    return ['data', 'index'];
  }
}

const namesOf = (subject: Subject) => formatChecks(subject).map(({ name }) => name);

function run(subject: Subject, name: string) {
  const found = formatChecks(subject).filter((check) => check.name.includes(name));
  expect(found).toHaveLength(1);
  return found[0].run();
}

describe.each<[string, Subject]>([
  ['a columnar format', { format: columnarFormat, records, refused, options: { groupRecords: 2 } }],
  ['a text format with a reader', prefixed({})],
])('%s', (_name, subject) => {
  for (const check of formatChecks(subject)) it(check.name, check.run);
});

it.each<[string, string, Subject]>([
  ['is never joined', 'out of joins', prefixed({ join: 'never' })],
  ['is joined by bytes', 'merge and compact', prefixed({ join: 'bytes' })],
  ['has a trailer, and is joined by records', 'merge and compact', prefixed({ read: readToTrailer }, withTrailer)],
  ['has a trailer, and refuses an append', 'appends records', prefixed({ read: readToTrailer }, withTrailer)],
  ['is appendable', 'appends records', prefixed({ appendable: true })],
  ['is not appendable', 'appends records', prefixed({ appendable: false })],
  ['is stateless', 'is stateless', prefixed({}, () => ({ isStateless: true }))],
  ['fills a large block before a refusal', 'keeps a block', columnar({})],
  [
    'cannot know of a cut between two records',
    'cut short',
    asBytes(async function* (input, { prefix }) {
      const text = await textOf(input);
      if (!text.endsWith('\n')) throw new Error('the last line has no end');
      yield* parsed(text.split('\n'), prefix);
    }),
  ],
])('passes a format that %s', (_what, check, subject) => run(subject, check));

it.each<[string, string, RegExp, Subject]>([
  [
    'replaces its extension',
    'name and extension',
    /does not end in \.pre/,
    prefixed({ create: (options: any) => new Prefixed({ extension: '.x', ...options }) }),
  ],
  ['renames itself', 'name and extension', /another name/, prefixed({}, (out) => out.describe({ format: 'x' }))],
  [
    'drops wrap',
    'common options',
    /does not take the option wrap/,
    prefixed({ create: ({ wrap, ...options }: any) => new Prefixed(options) }),
  ],
  [
    'drops timezone',
    'common options',
    /must pass `timezone`/,
    prefixed({ create: ({ timezone, ...options }: any) => new Prefixed(options) }),
  ],
  ['records another option', 'written with', /other options/, prefixed({}, (out) => out.describe({ prefix: '==>' }))],
  [
    'has a layout without its option',
    'written with',
    /have `layout` hold each option/,
    prefixed({
      create: (options: any) =>
        Object.defineProperty(new Prefixed(options), 'layout', { value: { format: 'prefixed' } }),
    }),
  ],
  [
    'reads only one codec',
    'back under every codec',
    /under gzip/,
    columnar({ read: (input: FormatInput) => readColumnar(input, async (_codec, stored) => Buffer.from(stored)) }),
  ],
  [
    'decodes its text itself',
    'other charsets',
    /input\.lines/,
    prefixed({
      async *read(input: FormatInput, { prefix }: any) {
        yield* parsed((await textOf(input)).split('\n'), prefix);
      },
    }),
  ],
  [
    'takes a chunk for whole lines',
    'chunks of any size',
    /a chunk may end anywhere/,
    asBytes(async function* (input, { prefix }) {
      for await (const chunk of input.bytes) yield* parsed(String(chunk).split('\n'), prefix);
    }),
  ],
  [
    'expects its text in two chunks at most',
    'chunks of any size',
    /chunks of 1 bytes/,
    prefixed({
      async *read(input: FormatInput, { prefix }: any) {
        const text = await input.text();
        const first = String(await text.next());
        const second = String((await text.next()) ?? '');
        yield* parsed((first + second).split('\n'), prefix);
      },
    }),
  ],
  [
    'reads ahead without waiting',
    'nothing open',
    /never closed/,
    columnar({
      async *read(input: FormatInput) {
        try {
          yield* readColumnar(input);
        } finally {
          void Array.from({ length: 100 }).reduce<Promise<unknown>>(
            (last) => last.then(() => input.readAt(0, 1)),
            input.readAt(0, 1),
          );
        }
      },
    }),
  ],
  [
    'seeks after it has read',
    'chunks of any size',
    /cannot go back/,
    columnar({
      async *read(input: FormatInput) {
        await input.bytes.next();
        yield* readColumnar(input);
      },
    }),
  ],
  [
    'drops the values of directories',
    'partition directories',
    /input\.partition/,
    varied(csvFormat, {
      open: (input: FormatInput, options: never) => csvFormat.open!(Object.assign(input, { partition: [] }), options),
    }),
  ],
  [
    'takes a missing footer for no records',
    'cut short',
    /gives 0 records and no error/,
    columnar({
      async *read(input: FormatInput) {
        if (String(await input.readAt((await input.size()) - 1, 1)) === '1') yield* readColumnar(input);
      },
    }),
  ],
  [
    'drops half a record',
    'cut short',
    /no error/,
    asBytes(async function* (input, { prefix }) {
      yield* parsed((await textOf(input)).split('\n').slice(0, -1), prefix);
    }),
  ],
  [
    'waits for bytes that never come',
    'cut short',
    /never ends/,
    asBytes(async function* (input) {
      while ((await input.bytes.peek(20)).length < 20);
      yield* [];
    }),
  ],
  [
    'fails when it is stopped',
    'nothing open',
    /after record 1/,
    prefixed({
      read(input: FormatInput, { prefix }: any) {
        return Object.assign(parsed(input.lines(), prefix), {
          return: () => Promise.reject(new Error('not at the end')),
        });
      },
    }),
  ],
  ['does not match its files', 'matches', /must accept/, columnar({ matches: () => false })],
  [
    'matches an empty file',
    'matches',
    /holds ""/,
    columnar({ matches: (head: Buffer) => 'COL1'.startsWith(head.toString('latin1', 0, 4)) }),
  ],
  ['matches plain text', 'matches', /holds "Plain/, columnar({ matches: (head: Buffer) => head.length > 0 })],
  ['is text, but declares binary', 'writes bytes', /leave binary out/, prefixed({ binary: true })],
  ['is binary, but does not declare it', 'in the charset', /declare binary/, columnarClass({}, { binary: undefined })],
  [
    'is binary only by its class',
    'class and its definition',
    /in binary/,
    columnarClass({ binary: true }, { binary: undefined }),
  ],
  [
    'has members only by its class',
    'class and its definition',
    /members/,
    prefixed({ create: (options: any) => new WithIndex(options) }),
  ],
  [
    'leaves a member empty',
    'each of its members',
    /"index" stays empty/,
    prefixed({ members: ['data', 'index'], create: (options: any) => new WithIndex(options) }),
  ],
  [
    'has members that compact does not know',
    'out of joins',
    /declare their members/,
    prefixed({
      create: (options: any) => new WithIndex(options, (out) => out.member('index').writeText('an index\n')),
    }),
  ],
  [
    'ignores the codec',
    'codec inside',
    /gzip leaves the records as they are/,
    columnarWith(
      class extends ColumnarWriter {
        override compress = async (raw: Buffer) => raw;
      },
    ),
  ],
  [
    'has the extension of a codec',
    'codec inside',
    /end it otherwise/,
    columnar({
      extension: '.snappy',
      codecInside: ['snappy'],
      create: (options: any) => new ColumnarOutputFormat({ codec: 'snappy', ...options }),
    }),
  ],
  [
    'compresses the file as a whole',
    'codec inside',
    /one stream of gzip/,
    prefixed({ codecInside: ['none', 'gzip'] }, (out) =>
      out.encodeWith(resolveCodec(out.codec).createEncoder(out.level)),
    ),
  ],
  ['takes a codec that it does not list', 'codec inside', /is not refused/, columnarClass({ codecInside: true })],
  ['has a count without flush', 'counts the bytes', /neither counts alone/, prefixed({}, () => ({ bufferedBytes: 0 }))],
  [
    'counts nothing',
    'counts the bytes',
    /neither written nor counted/,
    columnarWith(
      class extends ColumnarWriter {
        override get bufferedBytes() {
          return 0;
        }
      },
    ),
  ],
  [
    'does not flush',
    'counts the bytes',
    /must fall/,
    columnarWith(
      class extends ColumnarWriter {
        override flush() {}
      },
    ),
  ],
  [
    'clears its buffer after an await',
    'flush after any record',
    /before any await/,
    columnarWith(
      class extends ColumnarWriter {
        override async flush() {
          this.endGroup();
          await Promise.resolve().then().then();
          this.records = [];
        }
      },
    ),
  ],
  [
    'drops what it should flush',
    'little memory',
    /memory is short/,
    columnarWith(
      class extends ColumnarWriter {
        override flush() {
          [this.records, this.held] = [[], 0];
        }
      },
    ),
  ],
  [
    'writes a block as if it were a record',
    'keeps a block',
    /out\.writeBlock/,
    prefixed({}, (out, line) => {
      const held: string[] = [];
      const flush = () => out.writeText(held.splice(0).join(''));
      return {
        write(_key: null, value: unknown) {
          if (held.length === 50) flush();
          held.push(line(value));
        },
        get bufferedBytes() {
          return held.join('').length;
        },
        flush,
        close: flush,
      };
    }),
  ],
  [
    'hides its buffered bytes',
    'rolls by size',
    /give it bufferedBytes and flush/,
    columnarWith(
      class extends ColumnarWriter {
        override flush = undefined as never;
        override get bufferedBytes() {
          return undefined as never;
        }
      },
    ),
  ],
  [
    'counts its records, but declares isStateless',
    'is stateless',
    /leave isStateless out/,
    prefixed({}, (out, line) => {
      let count = 0;
      const write = (_key: null, value: unknown) => (count++, out.writeText(line(value)));
      return { isStateless: true, write, close: () => out.writeText(`${count} records\n`) };
    }),
  ],
  [
    'has a trailer, but is joined by bytes',
    'merge and compact',
    /cannot be joined by "bytes"/,
    prefixed({ join: 'bytes', read: readToTrailer }, withTrailer),
  ],
  [
    'has a reader that skips a record, and is joined by default',
    'merge and compact',
    /must yield just what the writer takes/,
    prefixed({
      async *read(input: FormatInput, { prefix }: any) {
        for await (const record of parsed(input.lines(), prefix)) if (record[1].text !== null) yield record;
      },
    }),
  ],
  [
    'has a trailer, but is appendable',
    'appends records',
    /appended records do not come back/,
    prefixed({ appendable: true, read: readToTrailer }, withTrailer),
  ],
  ['has a footer, but is appendable', 'appends records', /append/, columnar({ appendable: true })],
  [
    'takes the bytes of a field for its value',
    'as by plain values',
    /row\.kinds/,
    columnarWith(
      class extends ColumnarWriter {
        override writeRow(_key: Row | null, row: Row) {
          this.write(null, { first: row.get(0)!, second: row.bytes.toString('utf8', row.starts[1], row.ends[1]) });
        }
      },
    ),
  ],
  ['declares rows without writeRow', 'as by plain values', /has no writeRow/, prefixed({ rows: 'flat' })],
  [
    'writes rows otherwise than values',
    'converts its own files',
    /writeRow must write what write does/,
    columnarWith(
      class extends ColumnarWriter {
        override writeRow(_key: Row | null, row: Row) {
          this.write(null, { id: row.get(0), text: row.get(1) ?? '' } as Fields);
        }
      },
    ),
  ],
  ['needs fields, but declares copiesText', 'copiesText', /copiesText changes/, columnar({ copiesText: () => true })],
])('fails a format that %s', async (_what, check, message, subject) => {
  await expect(run(subject, check)).rejects.toThrow(message);
});

describe('the list of checks', () => {
  const pairs = Object.entries({ a: '1', b: '北京', c: '3' });

  it('has none for what a class does not declare', async () => {
    /** It drops `wrap`, holds all its records until it is closed, and has a `flush` for its own use. */
    const create = ({ wrap, ...options }: any) =>
      new Prefixed(options, (out, line) => {
        const held: string[] = [];
        return {
          write: (_key: null, value: unknown) => void held.push(line(value)),
          flush: () => out.writeText(held.join('')),
          close(this: { flush(): void }) {
            this.flush();
          },
        };
      });
    const checks = formatChecks({ create, records: pairs });
    expect(checks).toHaveLength(9);
    for (const check of checks) await check.run();
  });

  it('takes binary from the class', () => {
    const create = (options: any) => Object.assign(new Prefixed(options), { binary: true });
    expect(namesOf({ create, records })).not.toContain('writes all its text in the charset');
    expect(namesOf({ create, records })).toContain('writes bytes, as it declares binary');
  });

  it('still checks the declarations of a format that cannot be made yet', async () => {
    const late: { traits?: object } = {};
    const create = (options: any) =>
      Object.assign(new TextOutputFormat(options), late.traits ?? expect.fail('not set up'));
    const check = formatChecks({ create, records: pairs }).at(-1)!;
    late.traits = {};
    await check.run();
    late.traits = { binary: true };
    await expect(check.run()).rejects.toThrow(/leave binary out/);
  });

  it('takes read for a definition without a reader', async () => {
    const subject = prefixed({ read: undefined });
    const read = (file: Buffer) =>
      String(file)
        .split('\n')
        .slice(0, -1)
        .map((line) => [null, JSON.parse(line.slice(3))]);
    expect(namesOf(subject).filter((name) => name.startsWith('reads'))).toEqual([]);
    for (const check of [...formatChecks(subject), ...formatChecks({ ...subject, read })]) await check.run();
  });

  it('is refused for a definition without a writer', () => {
    const format = defineFormat({ name: 'unwritten', read: (input) => parsed(input.lines(), '') });
    expect(() => formatChecks({ format, records })).toThrow(/has no writer/);
  });
});
