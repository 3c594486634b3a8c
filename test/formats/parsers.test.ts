// Each parser against an independent one, at any chunk size, and on damaged input.
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Row } from '../../src/record/row.js';
import {
  CsvOutputFormat,
  JsonLinesOutputFormat,
  JsonNumber,
  openRecordWriter,
  PartfileError,
} from '../../src/index.js';
import { CsvParser } from '../../src/formats/csv/csv-parser.js';
import { JsonParser } from '../../src/formats/jsonl/json-parser.js';
import { LineParser } from '../../src/input/line-parser.js';
import type { RowParser } from '../../src/input/row-parser.js';
import { flipped } from '../codec/samples.js';
import { bytesOf, Collector } from '../support/memory.js';
import { diskWith, valuesIn, valuesOf } from '../tools/support.js';

const RUNS = { seed: 3, numRuns: 400 };
const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 40, size: 'medium' });
const chunkSize = fc.integer({ min: 1, max: 20 });

function rowsOf(parser: RowParser, text: string, size: number) {
  const [bytes, rows] = [Buffer.from(text), [] as { fields: any[]; line: number; isBad: boolean }[]];
  const drain = () => {
    for (const { row } = parser; parser.next();) {
      const fields = parser.fault ? [] : Array.from({ length: row.length }, (_, index) => row.get(index));
      rows.push({ fields, line: parser.line, isBad: parser.fault !== undefined });
    }
  };
  for (let at = 0; at < bytes.length; at += size) if (parser.feed(bytes.subarray(at, at + size))) drain();
  parser.finish();
  drain();
  return rows;
}

it('cuts lines and fields as String.split does', () => {
  const property = fc.property(
    textOf('a', '北', '|', '||', '\n', '\r', '\r\n', '"'),
    fc.constantFrom('|', '||', '北'),
    chunkSize,
    (text, delimiter, size) => {
      const lines = text.split(/\r\n?|\n/);
      if (lines.at(-1) === '') lines.pop();
      expect(rowsOf(new LineParser(Infinity, delimiter, undefined), text, size)).toEqual(
        lines.map((line, index) => ({ fields: line.split(delimiter), line: index + 1, isBad: false })),
      );
    },
  );
  fc.assert(property, RUNS);
});

it('finds the fields that are needed when it only counts the others', () => {
  const field = fc.constantFrom('', 'a', '北京', 'a longer one');
  const property = fc.property(
    fc.array(field, { minLength: 2, maxLength: 80, size: 'max' }),
    fc.nat(80),
    fc.nat(3),
    (fields, skipped, more) => {
      const parser = new LineParser(Infinity, '|');
      Object.assign(parser, { skippedFields: skipped, fieldLimit: skipped + 1 + more });
      const [{ fields: found }] = rowsOf(parser, `${fields.join('|')}\n||||`, 1 << 16);
      expect(found.slice(skipped, parser.fieldLimit)).toEqual(fields.slice(skipped, parser.fieldLimit));
      expect(Math.min(found.length, parser.fieldLimit)).toBe(Math.min(fields.length, parser.fieldLimit));
    },
  );
  fc.assert(property, RUNS);
});

describe('CSV', () => {
  const field = fc.option(textOf('a', '北', '😀', ',', ';', '"', ' ', '\t', '\n', '\r', '\\', 'N', '\ufeff'));
  const table = fc.array(fc.array(field, { minLength: 3, maxLength: 3 }), { minLength: 1, maxLength: 5 });

  it('is written so that csv-parse and our parser read the same fields', async () => {
    const property = fc.asyncProperty(
      table,
      fc.constantFrom(',', ';', '\t', ';;'),
      fc.constantFrom('\n', '\r\n'),
      chunkSize,
      async (rows, delimiter, lineEnding, size) => {
        const text = String(
          await bytesOf(
            rows.map((row) => [null, row]),
            new CsvOutputFormat({ delimiter, lineEnding }),
          ),
        );
        const cast = (value: string, { quoting }: { quoting: boolean }) => (value === '' && !quoting ? null : value);
        // Tabs alone would be a blank line, which readers drop. Only the manifest tells that row's nulls.
        const expected = rows.map((row) =>
          delimiter === '\t' && row.every((it) => it === null) ? row.with(0, '') : row,
        );
        expect(parse(text, { delimiter, record_delimiter: lineEnding, cast })).toEqual(expected);
        expect(rowsOf(new CsvParser(Infinity, { delimiter }), text, size).map(({ fields }) => fields)).toEqual(
          expected,
        );
      },
    );
    await fc.assert(property, RUNS);
  });

  it('is read as csv-parse reads it, wherever that finds it valid', () => {
    let compared = 0;
    const property = fc.property(textOf('a', ',', '\n', '\r\n', '"', '""', '"a,\n"'), chunkSize, (text, size) => {
      let expected: string[][];
      try {
        expected = parse(text, { relax_column_count: true, record_delimiter: ['\r\n', '\n'] });
      } catch {
        return;
      }
      compared++;
      const rows = rowsOf(new CsvParser(Infinity, { delimiter: ',' }), text, size);
      expect(rows.map(({ fields }) => fields.map((it) => it ?? ''))).toEqual(expected);
    });
    fc.assert(property, { ...RUNS, numRuns: 2000 });
    expect(compared).toBeGreaterThan(200);
  });
});

describe('rows that are copied in runs', () => {
  const kept = fc.array(fc.nat(3), { minLength: 1, maxLength: 4 });

  /** Each row's chosen fields as the format writes them from the input's bytes, and from strings. */
  async function bothWays(
    parser: RowParser,
    text: string,
    indexes: number[],
    format: () => any,
    plain: (row: Row) => unknown,
  ) {
    const [copied, built] = [new Collector(), new Collector()];
    const byRows = format();
    const create = byRows.createRecordWriter.bind(byRows);
    byRows.createRecordWriter = (out: any) => {
      const writer = create(out);
      return { write: writer.writeRow.bind(writer), close: () => writer.close(), abort() {} };
    };
    const writers = [openRecordWriter(copied, byRows), openRecordWriter(built, format())];
    parser.feed(Buffer.from(text));
    while (parser.next()) {
      const row = new Row().select(parser.row, indexes, parser.row.names && indexes.map((it) => parser.row.names![it]));
      await Promise.all([writers[0].write(null, row), writers[1].write(null, plain(row))]);
    }
    await Promise.all(writers.map((writer) => writer.close()));
    return [String(copied.bytes), String(built.bytes)];
  }

  it('give the CSV that strings give', async () => {
    const field = fc.oneof(
      { weight: 8, arbitrary: fc.constantFrom('', 'a', 'b c', '北京') },
      fc.constantFrom(' a', 'a\t', '\ufeff', 'a"', '"a"', '""', 'N'),
    );
    const lines = fc.array(fc.array(field, { minLength: 4, maxLength: 4 }), { maxLength: 4 });
    const property = fc.asyncProperty(
      lines,
      kept,
      fc.constantFrom(',', 'c'),
      fc.constantFrom('', 'N'),
      async (rows, indexes, delimiter, nullValue) => {
        const text = rows.map((row) => `${row.join(',')}\n`).join('');
        const parser = new CsvParser(Infinity, { delimiter: ',', nullValue });
        const [copied, built] = await bothWays(
          parser,
          text,
          indexes,
          () => new CsvOutputFormat({ delimiter }),
          (row) => row.fields(),
        );
        expect(copied).toBe(built);
      },
    );
    await fc.assert(property, RUNS);
  });

  it('give the JSON that strings give', async () => {
    const space = fc.oneof({ weight: 12, arbitrary: fc.constant('') }, fc.constant(' '));
    const value = fc.constantFrom('1', 'null', '""', '"北\\n"', '"text"', '[1,{"b":2}]');
    const member = (...names: string[]) =>
      fc
        .tuple(space, fc.constantFrom(...names), space, value, space)
        .map(([a, name, b, json, c]) => `${a}"${name}":${b}${json}${c}`);
    const line = fc
      .tuple(member('a'), member('b', 'b', '\\u0062'), member(''), member('d:', 'long name'))
      .map((members) => `{${members}}\n`);
    const property = fc.asyncProperty(fc.array(line, { maxLength: 6 }), kept, async (lines, indexes) => {
      const distinct = [...new Set(indexes)];
      const remaining = lines.values();
      const chosen = () => {
        const members = Object.entries(JSON.parse(remaining.next().value!));
        return new Map(distinct.map((index) => members[index]));
      };
      const [copied, built] = await bothWays(
        new JsonParser(Infinity),
        lines.join(''),
        distinct,
        () => new JsonLinesOutputFormat(),
        chosen,
      );
      expect(copied).toBe(built);
    });
    await fc.assert(property, RUNS);
  });
});

describe('JSON Lines', () => {
  it('accepts just the lines that JSON.parse accepts', () => {
    const soup = textOf(
      ...'{}[]":,\\ -+.019eEu'.split(''),
      '"a"',
      '"a":',
      'true',
      'null',
      '\\u00e9',
      '\t',
      '北',
      '\x01',
    );
    const whole = fc.oneof(fc.json({ maxDepth: 3 }), fc.constant('{"a":"some text","long name": [1],"c":"\\n"}'));
    const property = fc.property(
      whole,
      fc.noBias(fc.nat()),
      soup,
      fc.boolean(),
      chunkSize,
      (earlier, place, other, isNear, size) => {
        const at = place % (earlier.length + 1);
        const line = isNear ? earlier.slice(0, at) + other.slice(0, 1) + earlier.slice(at + 1) : other;
        // An object that follows another is a row of its own.
        fc.pre(line.trim() !== '' && line.isWellFormed() && !/\}\s*\{/.test(line));
        const parser = new JsonParser(Infinity);
        parser.fieldLimit = 0;
        let isValid = true;
        try {
          JSON.parse(line);
        } catch {
          isValid = false;
        }
        // The second is read with the names of the first in mind.
        expect(rowsOf(parser, `${earlier}\n${line}\n`, size).map(({ isBad }) => !isBad)).toEqual([true, isValid]);
      },
    );
    fc.assert(property, { ...RUNS, numRuns: 3000 });
  });

  it('is written as JSON.parse reads it, and read back', async () => {
    const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ stringUnit: 'binary' })), { maxLength: 4 });
    const property = fc.asyncProperty(objects, chunkSize, async (values, size) => {
      const bytes = await bytesOf(
        values.map((value) => [null, value]),
        new JsonLinesOutputFormat(),
      );
      expect(
        String(bytes)
          .split('\n')
          .slice(0, -1)
          .map((line) => JSON.parse(line)),
      ).toEqual(values);
      const read = await valuesOf('in.jsonl', bytes, {}, size);
      expect(
        await bytesOf(
          read.map((value) => [null, value]),
          new JsonLinesOutputFormat(),
        ),
      ).toEqual(bytes);
    });
    await fc.assert(property, { ...RUNS, numRuns: 150 });
  });

  it('keeps the digits that a double would change', async () => {
    const line = '{"a":15793596808644609,"b":[0.12345678901234567890],"c":1e400,"d":"15793596808644609","e":1.5}';
    expect(await valuesOf('in.jsonl', line)).toEqual([
      {
        a: 15793596808644609n,
        b: [new JsonNumber('0.12345678901234567890')],
        c: new JsonNumber('1e400'),
        d: '15793596808644609',
        e: 1.5,
      },
    ]);
  });

  it('refuses nesting without end, rather than running out of stack', async () => {
    await expect(valuesOf('in.jsonl', '['.repeat(200_000))).rejects.toMatchObject({ code: 'INVALID_RECORD', line: 1 });
  });
});

describe.each([
  ['in.csv', 'a,b\n1,"北京 ""x""\n"\n2,\n'],
  ['in.jsonl', '{"a":1,"b":["北京\\n",null]}\n{"a":2e3}\n'],
  ['in.txt', 'a\t北京\r\nb\n'],
])('a damaged %s', (name, text) => {
  const outcomeOf = (...args: Parameters<typeof valuesOf>) => valuesOf(...args).catch((error: unknown) => error);
  const damages = (bytes: Buffer) => [
    ...Array.from({ length: bytes.length - 1 }, (_, size) => bytes.subarray(0, size + 1)),
    ...Array.from({ length: 8 * bytes.length }, (_, bit) => flipped(bytes, bit)),
  ];

  it('gives records or an error of ours, the same in any chunks', async () => {
    for (const bytes of damages(Buffer.from(text))) {
      const [whole, split] = [await outcomeOf(name, bytes), await outcomeOf(name, bytes, {}, 1)];
      if (Array.isArray(whole)) expect(split).toEqual(whole);
      else expect([whole, split]).toEqual([expect.any(PartfileError), expect.any(PartfileError)]);
    }
  });

  it('in gzip gives the right records or an error', async () => {
    const expected = await valuesOf(name, text);
    for (const bytes of damages(gzipSync(text))) {
      const outcome = await outcomeOf(`${name}.gz`, bytes);
      expect(outcome).toEqual(Array.isArray(outcome) ? expected : expect.any(PartfileError));
    }
  });
});

it.each([
  ['a line', 'in.txt', '', /more than 100000 bytes/],
  ['a JSON string', 'in.jsonl', '"', /more than 100000 bytes/],
  ['a quote', 'in.csv', 'a,b\n1,"', /quote is probably not closed/],
])('stops reading %s that never ends', async (_what, name, start, message) => {
  const fileSystem = await diskWith({ [`/${name}`]: 'x' });
  let chunks = 0;
  fileSystem.read = async function* () {
    for (yield Buffer.from(start || 'x'); chunks < 1000; chunks++) yield Buffer.alloc(1 << 16, 'x');
  };
  await expect(valuesIn(fileSystem, `/${name}`, { maxRecordSize: 100_000 })).rejects.toThrow(message);
  expect(chunks).toBeLessThan(20);
});

it('refuses a compression bomb at the record limit', async () => {
  const bomb = Buffer.concat(Array(4000).fill(gzipSync(Buffer.alloc(1 << 22, 'x'))));
  await expect(valuesOf('in.gz', bomb, { maxRecordSize: 1 << 20 })).rejects.toMatchObject({
    code: 'INVALID_INPUT',
    line: 1,
  });
});
