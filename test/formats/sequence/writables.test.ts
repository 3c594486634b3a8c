import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FieldKind, Row } from '../../../src/record/row.js';
import { textOfRow } from '../../../src/formats/sequence/writables/from-text.js';
import { DataWriter } from '../../../src/formats/sequence/writables/data-writer.js';
import { resolveWritable, writableText } from '../../../src/formats/sequence/writables/built-in.js';
import { fileOf, KINDS, pairsOf, POINT, type Pair } from './support.js';

function serialized(type: string, value: unknown): string {
  const out = new DataWriter();
  resolveWritable(type, 'type').write(value, out);
  return out.contents().toString('hex');
}

test.each<[string, unknown, string]>([
  ['text', '', '00'],
  ['text', '北😀', '07e58c97f09f9880'],
  ['text', 'é'.repeat(64), `8f80${'c3a9'.repeat(64)}`],
  ['bytes', Uint8Array.of(1, 255), '0000000201ff'],
  ['int', -2, 'fffffffe'],
  ['long', -(2 ** 32) - 1, 'fffffffeffffffff'],
  ['long', 2n ** 63n - 1n, '7fffffffffffffff'],
  ['vint', -112, '90'],
  ['vint', -113, '8770'],
  ['vint', 128, '8f80'],
  ['vint', 256, '8e0100'],
  ['vlong', 2 ** 31, '8c80000000'],
  ['vlong', -(2n ** 63n), '807fffffffffffffff'],
  ['short', -2, 'fffe'],
  ['byte', -128, '80'],
  ['float', NaN, '7fc00000'],
  ['double', -0, '8000000000000000'],
  ['boolean', true, '01'],
  ['null', undefined, ''],
])('%s writes value %# as Hadoop does', (type, value, hex) => expect(serialized(type, value)).toBe(hex));

test.each<[string, unknown[]]>([
  ['text', [null, 1, Buffer.from('a'), {}]],
  ['bytes', ['a', [1], null]],
  ['int', [2 ** 31, -(2 ** 31) - 1, 1.5, NaN, '1', 1n]],
  ['long', [2 ** 53, 0.5, 2n ** 63n, '1', null]],
  ['vint', [2 ** 31, 0.5]],
  ['vlong', [2 ** 53, 0.5, -(2n ** 63n) - 1n, '1', NaN]],
  ['short', [32_768]],
  ['byte', [128, -129]],
  ['float', [0.1, 1e39, '1']],
  ['double', [1n, '1', undefined]],
  ['boolean', [0, 'true']],
  ['null', ['', 0]],
])('%s refuses what it would have to change', (type, values) => {
  for (const value of values) {
    expect(() => serialized(type, value), String(value)).toThrow(expect.objectContaining({ code: 'INVALID_RECORD' }));
  }
});

const long = fc
  .integer({ min: 0, max: 63 })
  .chain((bits) => fc.bigInt(-(1n << BigInt(bits)), (1n << BigInt(bits)) - 1n));
const text = fc.string({ unit: 'binary', maxLength: 300, size: 'max' });
const VALUES: [type: any, values: fc.Arbitrary<unknown>][] = [
  ['text', text],
  ['bytes', fc.uint8Array({ maxLength: 1500, size: 'max' }).map((bytes) => Buffer.from(bytes))],
  ['int', fc.integer()],
  ['long', long],
  ['vint', fc.integer()],
  ['vlong', long],
  ['short', fc.integer({ min: -32_768, max: 32_767 })],
  ['byte', fc.integer({ min: -128, max: 127 })],
  ['float', fc.float()],
  ['double', fc.double()],
  ['boolean', fc.boolean()],
  ['null', fc.constant(null)],
  [POINT, fc.record({ x: fc.integer(), name: text })],
];

describe.each(KINDS)('with compression $compression', (layout) => {
  test('keys and values of any two types come back, in chunks of any size', async () => {
    const types = fc.constantFrom(...VALUES);
    const files = fc
      .tuple(types, types)
      .chain(([[keyType, keys], [valueType, values]]) =>
        fc.record({ types: fc.constant({ keyType, valueType }), pairs: fc.array(fc.tuple(keys, values)) }),
      );
    const sizes = fc.integer({ min: 1, max: 2000 });
    const property = fc.asyncProperty(files, sizes, sizes, async ({ types, pairs }, blockSize, chunkSize) => {
      const file = await fileOf(pairs as Pair[], { ...layout, ...types, blockSize });
      expect(await pairsOf(file, { writables: [POINT] }, chunkSize)).toEqual(pairs);
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

test.each(['long', 'vlong'])('%s writes a number as it writes that bigint', (type) => {
  const property = fc.property(fc.maxSafeInteger(), (n) => serialized(type, n) === serialized(type, BigInt(n)));
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a row of input is its own text, and chosen fields are joined unless they would read as more', () => {
  const asText = (text: string) => serialized('text', text);
  const [row, long] = [new Row(), 'x'.repeat(200)];
  Object.assign(row, { bytes: Buffer.from(`北|${long}|a\tb`), end: 208, delimiter: '|', length: 3 });
  row.starts.set([0, 4, 205]);
  row.ends.set([3, 204, 208]);
  let joiner = '|';
  const chosen = (...fields: number[]) => asText(textOfRow(new Row().select(row, fields, undefined), joiner));
  expect([asText(textOfRow(row, joiner)), chosen(1, 0)]).toEqual([asText(`北|${long}|a\tb`), asText(`${long}|北`)]);
  joiner = '\t';
  row.kinds[1] = FieldKind.Null;
  expect([chosen(0, 1), chosen(2)]).toEqual([asText('北\t'), asText('a\tb')]);
  expect(() => chosen(0, 2)).toThrow(/would be cut wrongly/);
});

test('a type is found by its Java name, and a misspelt one gets a near match', () => {
  for (const name of ['vlong', 'VLongWritable', 'org.apache.hadoop.io.VLongWritable']) {
    expect(resolveWritable(name, 'keyType').className).toBe('org.apache.hadoop.io.VLongWritable');
  }
  expect(() => resolveWritable('dubble', 'keyType')).toThrow(/no value for keyType.*double/);
  expect(() => resolveWritable({ className: 'a b' } as never, 'keyType')).toThrow(/keyType is not a Writable/);
});

test.each<[any, unknown, string]>([
  ['bytes', Uint8Array.of(0, 171), '00 ab'],
  ['bytes', Uint8Array.of(), ''],
  ['null', null, '(null)'],
  ['long', 2n ** 62n, '4611686018427387904'],
  ['double', 1, '1.0'],
  ['double', -0, '-0.0'],
  ['double', 1e7, '1.0E7'],
  ['double', 0.001, '0.001'],
  ['double', 0.0001, '1.0E-4'],
  ['double', Number.MIN_VALUE, '4.9E-324'],
  ['float', Math.fround(0.1), '0.1'],
  ['float', -Infinity, '-Infinity'],
  [POINT, { x: 1, name: 'a' }, 'a@1'],
  [{ ...POINT, toText: undefined }, { x: 1n }, '{"x":"1"}'],
])('value %# prints as hadoop fs -text does', (type, value, printed) => {
  expect(writableText(value, resolveWritable(type, 'type'))).toBe(printed);
});
