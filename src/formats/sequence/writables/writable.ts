/** Where a {@link Writable} puts a value. Each method refuses what its type cannot hold. Numbers are big-endian. */
export interface DataOutput {
  /** One byte, 0 or 1. */
  writeBoolean(value: boolean): void;
  /** A signed 8-bit integer. */
  writeByte(value: number): void;
  /** A signed 16-bit integer. */
  writeShort(value: number): void;
  /** A signed 32-bit integer. */
  writeInt(value: number): void;
  /** A signed 64-bit integer. */
  writeLong(value: number | bigint): void;
  /** A 32-bit integer, as `WritableUtils.writeVInt` writes it. */
  writeVInt(value: number): void;
  /** A 64-bit integer, as `WritableUtils.writeVLong` writes it. */
  writeVLong(value: number | bigint): void;
  /** A number that 32 bits hold exactly, such as a result of `Math.fround`. */
  writeFloat(value: number): void;
  /** A 64-bit floating-point number. */
  writeDouble(value: number): void;
  /** A length and UTF-8, as `Text.writeString` writes them. */
  writeText(value: string): void;
  /** Bytes as they are, with no length. */
  writeBytes(value: Uint8Array): void;
}

/** The bytes of one key or value. Each method reads what its namesake in {@link DataOutput} writes. */
export interface DataInput {
  /** How many bytes have not been read. */
  readonly remaining: number;
  /** One byte, true unless it is 0. */
  readBoolean(): boolean;
  /** A signed 8-bit integer. */
  readByte(): number;
  /** A signed 16-bit integer. */
  readShort(): number;
  /** A signed 32-bit integer. */
  readInt(): number;
  /** A signed 64-bit integer. */
  readLong(): bigint;
  /** A 32-bit integer of variable length. */
  readVInt(): number;
  /** A 64-bit integer of variable length. */
  readVLong(): bigint;
  /** A 32-bit floating-point number. */
  readFloat(): number;
  /** A 64-bit floating-point number. */
  readDouble(): number;
  /** A length and that much UTF-8. */
  readText(): string;
  /** A copy of the next `count` bytes. */
  readBytes(count: number): Buffer;
}

/**
 * The counterpart of a Java class that implements Hadoop's `Writable`.
 *
 * @example
 * ```ts
 * const point: Writable<{ x: number; y: number }> = {
 *   className: 'com.example.Point',
 *   write({ x, y }, out) {
 *     out.writeInt(x);
 *     out.writeInt(y);
 *   },
 *   read: (input) => ({ x: input.readInt(), y: input.readInt() }),
 * };
 * ```
 */
export interface Writable<T> {
  /** The full name of the Java class. */
  readonly className: string;
  /** Writes what the class's `write` does. */
  write(value: T, out: DataOutput): void;
  /** Reads one value, to its last byte. */
  read(input: DataInput): T;
  /** Orders two serialized values as the class's `compareTo` does. The keys of a MapFile need it. */
  compare?(a: DataInput, b: DataInput): number;
  /** What the class's `toString` gives. */
  toText?(value: T): string;
}

/** What each built-in Writable takes, by its name. `long` and `vlong` are read back as bigints. */
export interface WritableValues {
  /** `Text` */
  text: string;
  /** `BytesWritable` */
  bytes: Uint8Array;
  /** `IntWritable` */
  int: number;
  /** `LongWritable` */
  long: number | bigint;
  /** `VIntWritable` */
  vint: number;
  /** `VLongWritable` */
  vlong: number | bigint;
  /** `ShortWritable` */
  short: number;
  /** `ByteWritable` */
  byte: number;
  /** `FloatWritable` */
  float: number;
  /** `DoubleWritable` */
  double: number;
  /** `BooleanWritable` */
  boolean: boolean;
  /** `NullWritable` */
  null: null | undefined;
}

/** The type of a key or a value: the name of a built-in Writable, or one's own. */
export type WritableType = keyof WritableValues | Writable<unknown>;

/** What a {@link WritableType} takes. */
export type WritableValue<W> = W extends keyof WritableValues
  ? WritableValues[W]
  : W extends Writable<infer T>
    ? T
    : never;
