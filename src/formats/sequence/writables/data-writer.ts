import { ByteBuffer } from '../../../bytes/public.js';
import { PartfileError } from '../../../base/public.js';
import { TextEncoding, type UnmappablePolicy } from '../../../file/public.js';
import { LONGEST_VINT, putVint, vintSize } from './vint.js';
import type { DataOutput } from './writable.js';

const TWO_TO_32 = 2 ** 32;

/** A string in which a lone surrogate was replaced, and where its bytes lie. */
export interface MendedText {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** Serializes values into memory. */
export class DataWriter extends ByteBuffer implements DataOutput {
  /** What refusals call the thing being written. */
  role: string = 'value';
  readonly mended: MendedText[] = [];
  readonly #encoding: TextEncoding;

  constructor(unmappable: UnmappablePolicy = 'error') {
    super();
    this.#encoding = new TextEncoding('UTF-8', unmappable);
  }

  writeBoolean(value: boolean): void {
    if (typeof value !== 'boolean') throw misfit(this, value, 'a boolean', 'Give true or false.');
    this.appendByte(value ? 1 : 0);
  }

  writeByte(value: number): void {
    if (typeof value !== 'number' || (value << 24) >> 24 !== value) throw this.#notAnInteger(value, 'a byte', 8);
    this.appendByte(value);
  }

  writeShort(value: number): void {
    if (typeof value !== 'number' || (value << 16) >> 16 !== value) throw this.#notAnInteger(value, 'a short', 16);
    const at = this.skip(2);
    this.view.setInt16(at, value);
  }

  writeInt(value: number): void {
    if (typeof value !== 'number' || (value | 0) !== value) throw this.#notAnInteger(value, 'an int', 32);
    const at = this.skip(4);
    this.view.setInt32(at, value);
  }

  writeLong(value: number | bigint): void {
    const at = this.skip(8);
    if (typeof value === 'number' && Number.isSafeInteger(value)) {
      this.view.setInt32(at, Math.floor(value / TWO_TO_32));
      this.view.setInt32(at + 4, value | 0);
    } else if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) {
      this.view.setBigInt64(at, value);
    } else {
      const remedy = 'Give a whole number below 2^53 in size, or a bigint from -2^63 to 2^63 - 1.';
      throw misfit(this, value, 'a long', remedy);
    }
  }

  writeVInt(value: number): void {
    if (typeof value !== 'number' || (value | 0) !== value) throw this.#notAnInteger(value, 'an int', 32);
    this.reserve(LONGEST_VINT);
    this.length = putVint(this.bytes, this.length, value);
  }

  writeVLong(value: number | bigint): void {
    const isSmall = (typeof value === 'number' || typeof value === 'bigint') && value >= -(2 ** 31) && value < 2 ** 31;
    if (isSmall && Number.isInteger(Number(value))) return this.writeVInt(Number(value));
    // The long is written whole after the first byte, and then moved over its leading sign bytes.
    const first = this.skip(1);
    this.writeLong(value);
    const { bytes, length } = this;
    const sign = value < 0 ? 0xff : 0;
    let from = first + 1;
    while (bytes[from] === sign) from++;
    bytes[first] = (sign === 0 ? -112 : -120) - (length - from);
    for (this.length = first + 1; from < length; from++) bytes[this.length++] = bytes[from] ^ sign;
  }

  writeFloat(value: number): void {
    if (typeof value !== 'number' || !Object.is(Math.fround(value), value)) {
      throw misfit(this, value, 'a float', 'Give a number rounded by Math.fround, or use the type double.');
    }
    const at = this.skip(4);
    // A NaN may carry any bits, and Java writes only these.
    if (Number.isNaN(value)) this.view.setInt32(at, 0x7fc00000);
    else this.view.setFloat32(at, value);
  }

  writeDouble(value: number): void {
    if (typeof value !== 'number') throw misfit(this, value, 'a double', 'Give a number.');
    const at = this.skip(8);
    if (Number.isNaN(value)) this.view.setBigInt64(at, 0x7ff8n << 48n);
    else this.view.setFloat64(at, value);
  }

  writeText(text: string): void {
    if (typeof text !== 'string') throw misfit(this, text, 'a Text', 'Give a string.');
    const prefix = this.skip(vintSize(text.length));
    const textStart = this.length;
    const replaced = this.#encoding.encode(text, this);
    const start = this.#fillInLength(prefix, textStart);
    if (replaced > 0) this.mended.push({ text, start, end: this.length });
  }

  writeBytes(value: Uint8Array): void {
    this.append(checkBytes(this, value));
  }

  /** Leaves room for `count` bytes, and returns where it starts. This may replace `bytes` and `view`. */
  skip(count: number): number {
    this.reserve(count);
    this.length += count;
    return this.length - count;
  }

  /** Puts the length of the bytes from `start` on at `prefix`, moving them to fit. Returns where they start then. */
  #fillInLength(prefix: number, start: number): number {
    const size = this.length - start;
    const shift = prefix + vintSize(size) - start;
    if (shift !== 0) {
      this.skip(shift);
      this.bytes.copyWithin(start + shift, start, start + size);
    }
    return putVint(this.bytes, prefix, size);
  }

  #notAnInteger(value: unknown, type: string, bits: number): PartfileError {
    const limit = 2 ** (bits - 1);
    return misfit(this, value, type, `Give a whole number from ${-limit} to ${limit - 1}, or use a wider type.`);
  }
}

export function checkBytes(out: DataOutput, value: Uint8Array): Uint8Array {
  if (value instanceof Uint8Array) return value;
  throw misfit(out, value, 'a run of bytes', 'Give a Buffer or a Uint8Array.');
}

/** The refusal of a value that `type` cannot hold. */
export function misfit(out: DataOutput, value: unknown, type: string, remedy: string): PartfileError {
  const role = out instanceof DataWriter ? out.role : 'value';
  const isAbsent = value === null || value === undefined;
  return new PartfileError('INVALID_RECORD', `the ${role} has ${describe(value)}, which ${type} cannot hold`, {
    remedy: isAbsent ? `${remedy} For records that all lack a ${role}, set ${role}Type to "null".` : remedy,
  });
}

function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value === 'string') return `the string ${JSON.stringify(value.slice(0, 60))}`;
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') {
    return `the ${typeof value} ${value}`;
  }
  if (value instanceof Uint8Array) return 'bytes';
  return Array.isArray(value) ? 'an array' : typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}
