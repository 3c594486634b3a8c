import { PartfileError } from '../base/errors.js';

/** A string or a longer array would be taken apart in silence, so a record must be exactly a pair. */
export function checkPair<P extends readonly [unknown, unknown]>(pair: P): P {
  if (Array.isArray(pair) && pair.length === 2) return pair;
  throw new PartfileError('INVALID_RECORD', 'the record is not a [key, value] pair', {
    remedy: 'For a record without a key, give [null, value].',
  });
}
