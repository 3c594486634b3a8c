import binary from './assembly/transcode.js?kernel';
import { kernelOf, type Global } from './instance.js';

type Region = 'ENCODING' | 'DECODING';
type Transcode = (table: number, from: number, end: number, target: number) => number;

interface Exports extends Record<Region | 'INPUT' | 'OUTPUT' | 'LARGEST_INPUT' | 'reached', Global> {
  readonly encode: Transcode;
  readonly decode: Transcode;
  count(byte: number, size: number): number;
}

/** Less text is not worth loading the kernel and a table for. */
export const LEAST_TRANSCODED: number = 8 << 10;
const LF = 0x0a;

const load = kernelOf<Exports>(binary);
const tables: Partial<Record<Region, Uint32Array>> = {};

/**
 * Encodes valid UTF-8, or decodes into it, up to the first code that the table lacks or that is cut off. It returns how
 * many bytes it has read, which is 0 without the kernel. What `take` is given is valid only during that call.
 */
export function transcode(
  region: Region,
  table: Uint32Array,
  input: Uint8Array,
  take: (output: Uint8Array) => void,
): number {
  const kernel = load();
  if (kernel === undefined) return 0;
  const { exports, bytes } = kernel;
  const [start, output, most] = [exports.INPUT.value, exports.OUTPUT.value, exports.LARGEST_INPUT.value];
  if (tables[region] !== table) new Uint32Array(bytes.buffer).set((tables[region] = table), exports[region].value / 4);
  for (let at = 0; ;) {
    let end = Math.min(at + most, input.length);
    while (region === 'ENCODING' && (input[end] & 0xc0) === 0x80) end--;
    bytes.set(input.subarray(at, end), start);
    const run = region === 'ENCODING' ? exports.encode : exports.decode;
    take(bytes.subarray(output, run(exports[region].value, start, start + end - at, output)));
    at += exports.reached.value - start;
    if (end === input.length || at < end - 1) return at;
  }
}

export function countLineFeeds(text: Buffer): number {
  const kernel = text.length < LEAST_TRANSCODED ? undefined : load();
  let count = 0;
  if (kernel === undefined) {
    for (let at = text.indexOf(LF); at >= 0; at = text.indexOf(LF, at + 1)) count++;
    return count;
  }
  const { exports, bytes } = kernel;
  for (let at = 0; at < text.length; at += exports.LARGEST_INPUT.value) {
    const piece = text.subarray(at, at + exports.LARGEST_INPUT.value);
    bytes.set(piece, exports.INPUT.value);
    count += exports.count(LF, piece.length);
  }
  return count;
}
