import { ByteBuffer } from '../../bytes/byte-buffer.js';
import { Refusal } from '../blame.js';
import { utf8Text } from './encoding.js';
import { DEEPEST_NESTING, shapeOf, tooDeep, unstorable } from './shape.js';

// This module encodes keys as bytes that are equal when the keys are, and that sort as the keys do. No key's bytes are
// a prefix of another's. The bytes are never kept beyond an action.

const END = 0;
const ESCAPE = 1;
const UNDEFINED = 2;
const NULL = 3;
const FALSE = 4;
const TRUE = 5;
const NUMERIC = 6;
const DATE = 7;
const STRING = 8;
const BYTES = 9;
const ARRAY = 10;
const OBJECT = 11;

/**
 * A bigint sorts as the nearest double, and then by its difference from that. One of these marks follows the double.
 */
const BIGINT_BELOW = 0;
const NUMBER = 1;
const BIGINT_ABOVE = 2;

const bits = new DataView(new ArrayBuffer(8));

function writeDouble(out: ByteBuffer, tag: number, value: number): void {
  out.reserve(9);
  bits.setFloat64(0, value + 0);
  const isNaN = Number.isNaN(value);
  const high = isNaN ? 0x7ff80000 : bits.getInt32(0);
  out.bytes[out.length] = tag;
  out.view.setInt32(out.length + 1, high ^ ((high >> 31) | (1 << 31)));
  out.view.setInt32(out.length + 5, isNaN ? 0 : bits.getInt32(4) ^ (high >> 31));
  out.length += 9;
}

function writeBigint(out: ByteBuffer, value: bigint): void {
  const nearest = Math.max(-Number.MAX_VALUE, Math.min(Number(value), Number.MAX_VALUE));
  const rest = value - BigInt(nearest);
  const digits = rest === 0n ? '' : (rest < 0n ? -rest : rest).toString(16);
  writeDouble(out, NUMERIC, nearest);
  out.appendByte(rest < 0n ? BIGINT_BELOW : BIGINT_ABOVE);
  out.reserve(4 + digits.length);
  const start = out.length;
  out.view.setUint32(start, digits.length);
  out.length += 4 + out.bytes.write(digits, start + 4, digits.length, 'latin1');
  if (rest < 0n) invert(out.bytes, start, out.length);
}

/** Encodes each UTF-16 unit on its own in the manner of UTF-8. That gives Java's order, and keeps lone surrogates. */
function writeString(out: ByteBuffer, text: string): void {
  const { length } = text;
  out.reserve(3 * length + 2);
  const { bytes } = out;
  let at = out.length;
  bytes[at++] = STRING;
  for (let i = 0; i < length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 0x80) {
      if (unit <= ESCAPE) bytes[at++] = ESCAPE;
      bytes[at++] = unit <= ESCAPE ? unit + 1 : unit;
      continue;
    }
    if (unit < 0x800) bytes[at++] = 0xc0 | (unit >> 6);
    else {
      bytes[at++] = 0xe0 | (unit >> 12);
      bytes[at++] = 0x80 | ((unit >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (unit & 0x3f);
  }
  bytes[at++] = END;
  out.length = at;
}

function writeBytes(out: ByteBuffer, source: Uint8Array): void {
  out.reserve(2 * source.length + 2);
  const { bytes } = out;
  bytes[out.length++] = BYTES;
  for (const byte of source) {
    if (byte <= ESCAPE) bytes[out.length++] = ESCAPE;
    bytes[out.length++] = byte <= ESCAPE ? byte + 1 : byte;
  }
  bytes[out.length++] = END;
}

function writeObject(out: ByteBuffer, key: object, depth: number): boolean {
  if (depth > DEEPEST_NESTING) throw tooDeep();
  const shape = shapeOf(key);
  if (shape === undefined) throw unstorable(key);
  let isReadable = shape === 'array' || shape === 'date';
  if (shape === 'array') {
    out.appendByte(ARRAY);
    for (const part of key as unknown[]) isReadable = writeKey(out, part, depth) && isReadable;
    out.appendByte(END);
  } else if (shape === 'object' || shape === 'bare object') {
    out.appendByte(OBJECT);
    for (const name of Object.keys(key).sort()) {
      writeString(out, name);
      writeKey(out, (key as Record<string, unknown>)[name], depth);
    }
    out.appendByte(END);
  } else if (key instanceof Date) writeDouble(out, DATE, key.getTime());
  else if (key instanceof Uint8Array) writeBytes(out, key);
  else throw new Refusal(`a ${key.constructor.name} cannot be compared as a key`, 'Turn it into an array first.');
  return isReadable;
}

/**
 * Appends `key`, and returns whether {@link KeyReader} can give it back exactly. If not, as for -0 or an object whose
 * properties have an order, the caller must keep the key itself too.
 */
export function writeKey(out: ByteBuffer, key: unknown, depth: number = 0): boolean {
  if (typeof key === 'string') writeString(out, key);
  else if (typeof key === 'number') {
    writeDouble(out, NUMERIC, key);
    out.appendByte(NUMBER);
    return !Object.is(key, -0);
  } else if (key === null) out.appendByte(NULL);
  else if (typeof key === 'object') return writeObject(out, key, depth + 1);
  else if (typeof key === 'boolean') out.appendByte(key ? TRUE : FALSE);
  else if (key === undefined) out.appendByte(UNDEFINED);
  else if (typeof key === 'bigint') {
    writeBigint(out, key);
    return false;
  } else throw unstorable(key);
  return true;
}

/** Flips the bits of a key's bytes, which reverses the order in which keys sort. */
export function invert(bytes: Uint8Array, start: number, end: number): void {
  for (let at = start; at < end; at++) bytes[at] = ~bytes[at];
}

/** Makes strings that are equal, and sort under `<`, as their keys do. */
export class KeyRanker {
  readonly #bytes: ByteBuffer = new ByteBuffer();

  rankOf(key: unknown): string {
    this.#bytes.length = 0;
    writeKey(this.#bytes, key);
    return this.#bytes.bytes.toString('latin1', 0, this.#bytes.length);
  }
}

/** Reads the keys that {@link writeKey} has called readable. */
export class KeyReader {
  #at: number = 0;

  read(bytes: Buffer, start: number): unknown {
    this.#at = start + 1;
    switch (bytes[start]) {
      case STRING:
        return this.#string(bytes);
      case NUMERIC:
        this.#at += 9;
        return readDouble(bytes, start + 1);
      case DATE:
        this.#at += 8;
        return new Date(readDouble(bytes, start + 1));
      case ARRAY: {
        const parts: unknown[] = [];
        while (bytes[this.#at] !== END) parts.push(this.read(bytes, this.#at));
        this.#at++;
        return parts;
      }
      case UNDEFINED:
        return undefined;
      case NULL:
        return null;
      default:
        return bytes[start] === TRUE;
    }
  }

  #string(bytes: Buffer): string {
    const start = this.#at;
    let end = start;
    let isUtf8 = true;
    for (let byte = bytes[end]; byte !== END; byte = bytes[++end]) {
      if (byte === ESCAPE || (byte === 0xed && bytes[end + 1] >= 0xa0)) isUtf8 = false;
    }
    this.#at = end + 1;
    return isUtf8 ? utf8Text(bytes, start, end) : readUnits(bytes, start, end);
  }
}

function readDouble(bytes: Buffer, at: number): number {
  const high = bytes.readInt32BE(at);
  const mask = ~high >> 31;
  bits.setInt32(0, high ^ (mask | (1 << 31)));
  bits.setInt32(4, bytes.readInt32BE(at + 4) ^ mask);
  return bits.getFloat64(0);
}

function readUnits(bytes: Buffer, start: number, end: number): string {
  const units = Buffer.allocUnsafe(2 * (end - start));
  let size = 0;
  for (let at = start; at < end;) {
    let unit = bytes[at++];
    if (unit === ESCAPE) unit = bytes[at++] - 1;
    else if (unit >= 0xe0) unit = ((unit & 0x0f) << 12) | ((bytes[at++] & 0x3f) << 6) | (bytes[at++] & 0x3f);
    else if (unit >= 0x80) unit = ((unit & 0x1f) << 6) | (bytes[at++] & 0x3f);
    size = units.writeUInt16LE(unit, size);
  }
  return units.toString('utf16le', 0, size);
}

/** Computes FNV-1a with a final mix. It decides which partition some keys land in, so changing it changes outputs. */
export function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash ^ (hash >>> 15);
}
