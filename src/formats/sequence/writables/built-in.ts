import { PartfileError, suggestName } from '../../../base/public.js';
import type { DataReader } from './data-reader.js';
import { checkBytes, misfit } from './data-writer.js';
import { javaDoubleText, javaFloatText } from './java-numbers.js';
import type { DataInput, Writable, WritableValues } from './writable.js';

const PACKAGE = 'org.apache.hadoop.io.';

/** Java's order, in which -0 is below 0 and NaN is above everything. */
function compareNumbers<T extends number | bigint | boolean>(a: T, b: T): number {
  if (a < b) return -1;
  if (a > b) return 1;
  if (Object.is(a, b)) return 0;
  return Number.isNaN(b) || (Object.is(a, -0) && b === 0) ? -1 : 1;
}

/** Orders the unread bytes as unsigned numbers, after skipping the lengths that have just been read. */
function compareBytes(first: DataInput, firstLength: number, second: DataInput, secondLength: number): number {
  const [a, b] = [first as DataReader, second as DataReader];
  const from = a.skip(firstLength);
  const to = b.skip(secondLength);
  for (let i = 0, shared = Math.min(firstLength, secondLength); i < shared; i++) {
    const difference = a.bytes[from + i] - b.bytes[to + i];
    if (difference !== 0) return difference;
  }
  return firstLength - secondLength;
}

function scalar<T extends number | bigint | boolean>(
  name: string,
  write: Writable<T>['write'],
  read: (input: DataInput) => T,
  toText: (value: T) => string = String,
): Writable<T> {
  return { className: PACKAGE + name, write, read, toText, compare: (a, b) => compareNumbers(read(a), read(b)) };
}

function hexText(bytes: Uint8Array): string {
  const hex = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
  return hex.replace(/..(?!$)/g, '$& ');
}

// prettier-ignore
export const WRITABLES: { readonly [Name in keyof WritableValues]: Writable<WritableValues[Name]> } = {
  text: {
    className: `${PACKAGE}Text`,
    write: (value, out) => out.writeText(value),
    read: (input) => input.readText(),
    compare: (a, b) => compareBytes(a, a.readVInt(), b, b.readVInt()),
  },
  bytes: {
    className: `${PACKAGE}BytesWritable`,
    write(value, out) {
      out.writeInt(checkBytes(out, value).length);
      out.writeBytes(value);
    },
    read: (input) => input.readBytes(input.readInt()),
    compare: (a, b) => compareBytes(a, a.readInt(), b, b.readInt()),
  },
  int: scalar<number>('IntWritable', (value, out) => out.writeInt(value), (input) => input.readInt()),
  long: scalar<number | bigint>('LongWritable', (value, out) => out.writeLong(value), (input) => input.readLong()),
  vint: scalar<number>('VIntWritable', (value, out) => out.writeVInt(value), (input) => input.readVInt()),
  vlong: scalar<number | bigint>('VLongWritable', (value, out) => out.writeVLong(value), (input) => input.readVLong()),
  short: scalar<number>('ShortWritable', (value, out) => out.writeShort(value), (input) => input.readShort()),
  byte: scalar<number>('ByteWritable', (value, out) => out.writeByte(value), (input) => input.readByte()),
  float: scalar<number>('FloatWritable', (value, out) => out.writeFloat(value), (input) => input.readFloat(), javaFloatText),
  double: scalar<number>('DoubleWritable', (value, out) => out.writeDouble(value), (input) => input.readDouble(), javaDoubleText),
  boolean: scalar<boolean>('BooleanWritable', (value, out) => out.writeBoolean(value), (input) => input.readBoolean()),
  null: {
    className: `${PACKAGE}NullWritable`,
    write(value, out) {
      if (value !== null && value !== undefined) throw misfit(out, value, 'a NullWritable', 'Give null, or use another type.');
    },
    read: () => null,
    compare: () => 0,
    toText: () => '(null)',
  },
};

/** The built-in Writable for the full name of a Java class. */
export function builtInWritable(className: string): Writable<unknown> | undefined {
  return (Object.values(WRITABLES) as Writable<unknown>[]).find((writable) => writable.className === className);
}

/** The Writable with this name or Java class name, in any case. An object is checked and returned. */
export function resolveWritable(type: string | Writable<unknown>, option: string): Writable<unknown> {
  if (typeof type === 'string') {
    const name = type.toLowerCase().replace(/^org\.apache\.hadoop\.io\.|writable$/g, '');
    if (Object.hasOwn(WRITABLES, name)) return WRITABLES[name as keyof WritableValues];
    throw new PartfileError('INVALID_OPTION', `"${type}" is no value for ${option}`, {
      remedy: suggestName(name, Object.keys(WRITABLES)),
    });
  }
  const hasName = typeof type?.className === 'string' && /^[^\s\p{C}]+$/u.test(type.className);
  if (hasName && typeof type.write === 'function' && typeof type.read === 'function') return type;
  throw new PartfileError('INVALID_OPTION', `${option} is not a Writable`, {
    remedy: 'Give an object with className, write and read.',
  });
}

/** Stands for any class, and takes and gives its values as they are serialized. */
export function rawWritable(className: string): Writable<Uint8Array> {
  const builtIn = builtInWritable(className);
  return {
    className,
    write: (value, out) => out.writeBytes(value),
    read: (input) => input.readBytes(input.remaining),
    compare: builtIn?.compare?.bind(builtIn),
  };
}

/** A key or a value that `writable` has read, as `hadoop fs -text` prints it. */
export function writableText(datum: unknown, writable: Writable<unknown>): string {
  if (writable.toText) return writable.toText(datum);
  if (datum instanceof Uint8Array) return hexText(datum);
  // eslint-disable-next-line @typescript-eslint/no-base-to-string -- it is no object
  if (typeof datum !== 'object') return String(datum);
  return JSON.stringify(datum, (_name, field: unknown) => (typeof field === 'bigint' ? String(field) : field));
}
