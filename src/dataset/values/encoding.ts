import { isUtf8 } from 'node:buffer';
import { endianness } from 'node:os';
import type { ByteBuffer } from '../../bytes/byte-buffer.js';
import { PartfileError } from '../../base/errors.js';
import { DEEPEST_NESTING, setProperty, shapeOf, tooDeep, TYPED_ARRAYS, unstorable, type TypedArray } from './shape.js';

// This module encodes values for shuffles and object files. docs/dataset.md specifies the format, and stored files
// depend on it.

const UNDEFINED = 0;
const NULL = 1;
const FALSE = 2;
const TRUE = 3;
const INTEGER = 4;
const DOUBLE = 5;
const BIGINT = 6;
const UTF8 = 7;
const UTF16 = 8;
const DATE = 9;
const BUFFER = 10;
const TYPED_ARRAY = 11;
const ARRAY = 12;
const OBJECT = 13;
const BARE_OBJECT = 14;
const MAP = 15;
const SET = 16;

/** Up to these lengths, a loop over a string is faster than a call into Node. */
const LONGEST_LOOP_WRITE = 48;
const LONGEST_LOOP_READ = 10;
const IS_BIG_ENDIAN = endianness() === 'BE';

/** Writes a whole number below 2^32, seven bits at a time from the lowest. */
export function writeCount(out: ByteBuffer, count: number): void {
  out.reserve(5);
  const { bytes } = out;
  for (; count > 0x7f; count >>>= 7) bytes[out.length++] = count | 0x80;
  bytes[out.length++] = count;
}

function writeHead(out: ByteBuffer, tag: number, count: number): void {
  out.appendByte(tag);
  writeCount(out, count);
}

function writeDouble(out: ByteBuffer, tag: number, value: number): void {
  out.reserve(9);
  out.bytes[out.length] = tag;
  out.view.setFloat64(out.length + 1, value, true);
  out.length += 9;
}

function writeText(out: ByteBuffer, tag: number, text: string, encoding: 'utf8' | 'utf16le'): void {
  const size = Buffer.byteLength(text, encoding);
  writeHead(out, tag, size);
  out.reserve(size);
  out.length += out.bytes.write(text, out.length, size, encoding);
}

function writeString(out: ByteBuffer, text: string): void {
  const { length } = text;
  if (length <= LONGEST_LOOP_WRITE) {
    out.reserve(length + 2);
    const { bytes } = out;
    let at = out.length;
    let seen = 0;
    bytes[at++] = UTF8;
    bytes[at++] = length;
    for (let i = 0; i < length; i++) seen |= bytes[at++] = text.charCodeAt(i);
    if (seen < 0x80) return void (out.length = at);
  }
  if (text.isWellFormed()) writeText(out, UTF8, text, 'utf8');
  else writeText(out, UTF16, text, 'utf16le');
}

function swapIfBigEndian(bytes: Buffer, width: number): void {
  if (IS_BIG_ENDIAN && width > 1) bytes[`swap${(width * 8) as 16 | 32 | 64}`]();
}

function writeTypedArray(out: ByteBuffer, array: TypedArray): void {
  out.appendByte(TYPED_ARRAY);
  const kind = TYPED_ARRAYS.findIndex((type) => array instanceof type);
  writeHead(out, kind, array.byteLength);
  const start = out.length;
  out.append(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
  swapIfBigEndian(out.bytes.subarray(start, out.length), array.BYTES_PER_ELEMENT);
}

function writeObject(out: ByteBuffer, value: object, depth: number): void {
  if (depth > DEEPEST_NESTING) throw tooDeep();
  const shape = shapeOf(value);
  switch (shape) {
    case 'array':
      writeHead(out, ARRAY, (value as unknown[]).length);
      for (const part of value as unknown[]) writeValue(out, part, depth);
      return;
    case 'object':
    case 'bare object': {
      const names = Object.keys(value);
      writeHead(out, shape === 'object' ? OBJECT : BARE_OBJECT, names.length);
      for (const name of names) {
        writeString(out, name);
        writeValue(out, (value as Record<string, unknown>)[name], depth);
      }
      return;
    }
    case 'date':
      return writeDouble(out, DATE, (value as Date).getTime());
    case 'buffer':
      writeHead(out, BUFFER, (value as Buffer).length);
      return out.append(value as Buffer);
    case 'typed array':
      return writeTypedArray(out, value as TypedArray);
    case 'map':
      writeHead(out, MAP, (value as Map<unknown, unknown>).size);
      for (const [key, part] of value as Map<unknown, unknown>) {
        writeValue(out, key, depth);
        writeValue(out, part, depth);
      }
      return;
    case 'set':
      writeHead(out, SET, (value as Set<unknown>).size);
      for (const part of value as Set<unknown>) writeValue(out, part, depth);
      return;
    case undefined:
      throw unstorable(value);
  }
}

/** Appends `value`, or throws a `Refusal` if it could not be read back as it is. */
export function writeValue(out: ByteBuffer, value: unknown, depth: number = 0): void {
  if (typeof value === 'string') writeString(out, value);
  else if (typeof value === 'number') {
    if (Object.is(value | 0, value)) writeHead(out, INTEGER, ((value << 1) ^ (value >> 31)) >>> 0);
    else writeDouble(out, DOUBLE, value);
  } else if (value === null) out.appendByte(NULL);
  else if (typeof value === 'object') writeObject(out, value, depth + 1);
  else if (typeof value === 'boolean') out.appendByte(value ? TRUE : FALSE);
  else if (typeof value === 'bigint') writeText(out, BIGINT, value.toString(), 'utf8');
  else if (value === undefined) out.appendByte(UNDEFINED);
  else throw unstorable(value);
}

/** The string that valid UTF-8 stands for. */
export function utf8Text(bytes: Buffer, start: number, end: number): string {
  if (end - start > LONGEST_LOOP_READ) return bytes.toString('utf8', start, end);
  let text = '';
  for (let at = start; at < end; at++) {
    if (bytes[at] > 0x7f) return bytes.toString('utf8', start, end);
    text += String.fromCharCode(bytes[at]);
  }
  return text;
}

function damaged(fault: string): PartfileError {
  return new PartfileError('CORRUPT_DATA', `a stored value ${fault}`, { remedy: 'Write the data again.' });
}

/** Reads values back. None of them shares memory with the bytes. */
export class ValueReader {
  position: number = 0;
  #bytes: Buffer = Buffer.alloc(0);
  #end: number = 0;

  reset(bytes: Buffer, start: number, end: number): void {
    this.#bytes = bytes;
    this.position = start;
    this.#end = end;
  }

  count(): number {
    let count = 0;
    for (let shift = 0; shift < 35; shift += 7) {
      const byte = this.#bytes[this.#skip(1)];
      count |= (byte & 0x7f) << shift;
      if (byte < 0x80) return count >>> 0;
    }
    throw damaged('has a count that is too long');
  }

  value(depth: number = 0): unknown {
    const bytes = this.#bytes;
    const tag = bytes[this.#skip(1)];
    switch (tag) {
      case UNDEFINED:
        return undefined;
      case NULL:
        return null;
      case FALSE:
      case TRUE:
        return tag === TRUE;
      case INTEGER: {
        const zigzag = this.count();
        return (zigzag >>> 1) ^ -(zigzag & 1);
      }
      case DOUBLE:
        return bytes.readDoubleLE(this.#skip(8));
      case UTF8:
        return this.#utf8(this.#skip(this.count()));
      case UTF16:
        return this.#utf16(this.#skip(this.count()));
      case BIGINT: {
        const digits = utf8Text(bytes, this.#skip(this.count()), this.position);
        if (/^-?\d+$/.test(digits)) return BigInt(digits);
        throw damaged('has a bigint that is not made of digits');
      }
      case DATE:
        return new Date(bytes.readDoubleLE(this.#skip(8)));
      case BUFFER:
        return Buffer.from(bytes.subarray(this.#skip(this.count()), this.position));
      case TYPED_ARRAY:
        return this.#typedArray();
      default:
        return this.#collection(tag, depth + 1);
    }
  }

  #utf8(start: number): string {
    const text = utf8Text(this.#bytes, start, this.position);
    if (!text.includes('\ufffd') || isUtf8(this.#bytes.subarray(start, this.position))) return text;
    throw damaged('has text that is not UTF-8');
  }

  #utf16(start: number): string {
    if ((this.position - start) % 2 === 0) return this.#bytes.toString('utf16le', start, this.position);
    throw damaged('has text that ends within a unit');
  }

  #collection(tag: number, depth: number): unknown {
    if (tag > SET) throw damaged(`has the unknown tag ${tag}`);
    if (depth > DEEPEST_NESTING) throw damaged('is nested too deep');
    let left = this.count();
    if (tag === ARRAY || tag === SET) {
      if (left === 2 && tag === ARRAY) return [this.value(depth), this.value(depth)];
      const parts: unknown[] = [];
      while (left-- > 0) parts.push(this.value(depth));
      return tag === SET ? new Set(parts) : parts;
    }
    if (tag === MAP) {
      const map = new Map<unknown, unknown>();
      while (left-- > 0) map.set(this.value(depth), this.value(depth));
      return map;
    }
    const object = (tag === OBJECT ? {} : Object.create(null)) as Record<string, unknown>;
    while (left-- > 0) {
      const name = this.value(depth);
      if (typeof name !== 'string') throw damaged('has a property name that is no string');
      setProperty(object, name, this.value(depth));
    }
    return object;
  }

  #typedArray(): TypedArray {
    const type = TYPED_ARRAYS.at(this.#bytes[this.#skip(1)]);
    const { buffer } = new Uint8Array(this.#bytes.subarray(this.#skip(this.count()), this.position));
    if (type === undefined || buffer.byteLength % type.BYTES_PER_ELEMENT !== 0) throw damaged('is no typed array');
    swapIfBigEndian(Buffer.from(buffer), type.BYTES_PER_ELEMENT);
    return new (type as new (buffer: ArrayBuffer) => TypedArray)(buffer);
  }

  /** Moves past `length` bytes, and returns where they start. */
  #skip(length: number): number {
    const start = this.position;
    this.position += length;
    if (this.position > this.#end) throw damaged('ends too soon');
    return start;
  }
}
