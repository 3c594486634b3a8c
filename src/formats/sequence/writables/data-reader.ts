import { isUtf8 } from 'node:buffer';
import { PartfileError } from '../../../base/public.js';
import { vintSizeFrom } from './vint.js';
import type { DataInput } from './writable.js';

const NO_BYTES: Buffer = Buffer.alloc(0);

/** The error for bytes that cannot be what they claim. Whoever knows the path adds it. */
export function damaged(fault: string): PartfileError {
  return new PartfileError('CORRUPT_DATA', `the SequenceFile is damaged: ${fault}`, {
    remedy: 'Check that it was written to its end and copied whole.',
  });
}

/** Reads values from a range of bytes, and never past its end. */
export class DataReader implements DataInput {
  bytes: Buffer = NO_BYTES;
  at: number = 0;
  end: number = 0;

  reset(bytes: Buffer, start: number = 0, end: number = bytes.length): this {
    this.bytes = bytes;
    this.at = start;
    this.end = end;
    return this;
  }

  get remaining(): number {
    return this.end - this.at;
  }

  readBoolean(): boolean {
    return this.readByte() !== 0;
  }

  readByte(): number {
    return (this.bytes[this.skip(1)] << 24) >> 24;
  }

  readShort(): number {
    return this.bytes.readInt16BE(this.skip(2));
  }

  readInt(): number {
    return this.bytes.readInt32BE(this.skip(4));
  }

  readLong(): bigint {
    return this.bytes.readBigInt64BE(this.skip(8));
  }

  readVInt(): number {
    const first = this.readByte();
    if (first >= -112) return first;
    let magnitude = 0;
    for (let at = this.skip(vintSizeFrom(first) - 1); at < this.at; at++) magnitude = magnitude * 256 + this.bytes[at];
    if (magnitude >= 2 ** 31) throw damaged('a variable-length int has more than 32 bits');
    return first < -120 ? ~magnitude : magnitude;
  }

  readVLong(): bigint {
    const first = this.readByte();
    if (first >= -112) return BigInt(first);
    let magnitude = 0n;
    for (let at = this.skip(vintSizeFrom(first) - 1); at < this.at; at++) {
      magnitude = (magnitude << 8n) | BigInt(this.bytes[at]);
    }
    return BigInt.asIntN(64, first < -120 ? ~magnitude : magnitude);
  }

  readFloat(): number {
    return this.bytes.readFloatBE(this.skip(4));
  }

  readDouble(): number {
    return this.bytes.readDoubleBE(this.skip(8));
  }

  readText(): string {
    const start = this.skip(this.readVInt());
    const text = this.bytes.toString('utf8', start, this.at);
    if (!text.includes('\ufffd') || isUtf8(this.bytes.subarray(start, this.at))) return text;
    throw new PartfileError('CORRUPT_DATA', 'a Text holds bytes that are not UTF-8', {
      remedy: 'If it was filled in another charset, read it with the option raw, or through a Writable of your own.',
    });
  }

  readBytes(count: number): Buffer {
    const start = this.skip(count);
    return Buffer.from(this.bytes.subarray(start, this.at));
  }

  /** Passes over `count` bytes, and returns where they start. */
  skip(count: number): number {
    const start = this.at;
    if (!(count >= 0 && count <= this.end - start)) {
      throw damaged(`${count} bytes are called for where ${this.end - start} are left`);
    }
    this.at = start + count;
    return start;
  }
}
