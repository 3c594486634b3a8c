import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sortSuffixes } from '../../src/codec/bzip2/suffix-array.js';

test('suffixes come in the order that comparing them gives, also for repetitive text', () => {
  const unit = fc.uint8Array({ minLength: 1, maxLength: 40, max: 2, size: 'max' });
  const property = fc.property(unit, fc.nat(200), fc.uint8Array({ max: 3 }), (repeated, size, tail) => {
    const text = Buffer.concat([Buffer.alloc(size, repeated), tail]);
    const expected = [...text.keys()].sort((a, b) => Buffer.compare(text.subarray(a), text.subarray(b)));
    expect([...sortSuffixes(Int32Array.from(text), 4)]).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
