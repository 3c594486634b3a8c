// These functions find the member at a path such as `user.city` in JSON that is known to be valid.
import { PartfileError } from '../base/errors.js';

const [QUOTE, BACKSLASH, COMMA] = [0x22, 0x5c, 0x2c];
const [OPEN_BRACE, LETTER_N] = [0x7b, 0x6e];

/**
 * The name with which a path starts, as its index, or -1. A name that holds dots wins over a shorter one, and one that
 * differs in case counts only if `foldsCase` is set and no other fits.
 */
export function firstStep(names: readonly string[], path: string, foldsCase: boolean): number {
  let best = -1;
  for (let i = 0; i < names.length; i++) {
    const { length } = names[i];
    const isStep = (length === path.length || path[length] === '.') && path.startsWith(names[i]);
    if (isStep && (best < 0 || length > names[best].length)) best = i;
  }
  if (best >= 0 || !foldsCase) return best;
  const folded = names.map((name) => name.toLowerCase());
  return firstStep(folded, path.toLowerCase(), false);
}

/** Where the value at `path` starts, within the value that starts at `at`. Null has null for each member. Otherwise -1. */
export function startOfMember(bytes: Buffer, at: number, path: string): number {
  if (bytes[at] !== OPEN_BRACE) return bytes[at] === LETTER_N ? at : -1;
  const names: string[] = [];
  const starts: number[] = [];
  for (at = skipSpaces(bytes, at + 1); bytes[at] === QUOTE;) {
    const nameEnd = endOfValue(bytes, at);
    const name = bytes.toString('utf8', at + 1, nameEnd - 1);
    names.push(name.includes('\\') ? (JSON.parse(`"${name}"`) as string) : name);
    starts.push((at = skipSpaces(bytes, skipSpaces(bytes, nameEnd) + 1)));
    at = skipSpaces(bytes, endOfValue(bytes, at));
    if (bytes[at] === COMMA) at = skipSpaces(bytes, at + 1);
  }
  const index = firstStep(names, path, true);
  if (index < 0) return -1;
  const name = names[index];
  if (names.lastIndexOf(name) !== index) {
    throw new PartfileError('INVALID_RECORD', `an object has two members named ${JSON.stringify(name)}`, {
      remedy: 'Remove one of them: readers disagree on which counts.',
    });
  }
  return name.length === path.length ? starts[index] : startOfMember(bytes, starts[index], path.slice(name.length + 1));
}

/** Where a value that stands within an object ends. */
export function endOfValue(bytes: Buffer, at: number): number {
  for (let depth = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    // Setting this bit turns a bracket into the like brace.
    const brace = byte | 0x20;
    if (byte === QUOTE) {
      while (++at < bytes.length && bytes[at] !== QUOTE) if (bytes[at] === BACKSLASH) at++;
      if (depth === 0) return at + 1;
    } else if (brace === OPEN_BRACE) depth++;
    else if (brace === OPEN_BRACE + 2 && depth-- <= 1) return at + 1 + depth;
    else if (depth === 0 && (byte === COMMA || byte <= 0x20)) break;
  }
  return at;
}

function skipSpaces(bytes: Buffer, at: number): number {
  while (bytes[at] <= 0x20) at++;
  return at;
}
