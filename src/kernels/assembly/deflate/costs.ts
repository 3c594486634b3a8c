// Guesses what literals and matches will cost, in sixteenths of a bit.
import { add, get } from '../words';
import { INPUT } from './memory';

/** What the codes for a length and a distance usually cost. A match that saves less is left as literals. */
export const LEAST_GAIN: i32 = 140;
const SAMPLE_SIZE: u32 = 4096;
const SAMPLE_COUNTS: usize = memory.data(256 * 4, 4);

/** What the literals would cost, less the extra bits of the distance. */
/** @inline */
export function gainOf(length: u32, distance: u32, literalCost: i32): i32 {
  return i32(length) * literalCost + i32(clz(distance) - 31) * 16;
}

/** The bits of a float are near enough to a logarithm. Only differences of the results mean anything. */
function logarithm(value: u32): i32 {
  return i32(reinterpret<u32>(f32(value)) >> 19);
}

/** The mean cost of a literal among `total` symbols. No code is shorter than one bit. */
export function literalCostOf(counts: usize, total: u32): i32 {
  let sum: i32 = 0;
  let literals: i32 = 1;
  for (let byte: u32 = 0; byte < 256; byte++) {
    const count = get(counts, byte);
    sum += count * (logarithm(total) - logarithm(count));
    literals += count;
  }
  return max(sum / literals, 16);
}

/** Matches will take the common bytes, so those that are left cost about one bit more than the sample shows. */
export function firstLiteralCost(end: usize): i32 {
  const size = min<u32>(u32(end - INPUT), SAMPLE_SIZE);
  memory.fill(SAMPLE_COUNTS, 0, 256 * 4);
  for (let at: u32 = 0; at < size; at++) add(SAMPLE_COUNTS, load<u8>(INPUT + at), 1);
  return literalCostOf(SAMPLE_COUNTS, size) + 16;
}
