import binary from './assembly/deflate.js?kernel';
import { kernelOf, type Global } from './instance.js';

type Effort = readonly [thoroughFrom: number, depth: number];

interface Exports {
  readonly INPUT: Global;
  readonly OUTPUT: Global;
  readonly LARGEST_INPUT: Global;
  deflateGreedily(size: number): number;
  deflateLazily(size: number, ...effort: Effort): number;
}

/** The levels from 2 on, which search lazily. A depth of 0 follows no chain. Where tokens are short, a deep search gains little for much time. */
const EFFORTS: readonly Effort[] = [
  [0, 0],
  [48, 10],
  [32, 12],
  [22, 14],
  [22, 20],
  [0, 40],
  [0, 96],
  [0, 256],
];
/** The search reads this far past the input, where an earlier block must not show through. */
const OVERHANG = 32;

const load = kernelOf<Exports>(binary);

/**
 * Gives raw deflate that ends on a byte boundary and is not marked as the last, at a level from 1 to 9. The result is
 * valid until the next call. It is undefined without the kernel, and for more than 1 MiB.
 */
export function deflateByKernel(block: Uint8Array, level: number): Uint8Array | undefined {
  const kernel = load();
  if (kernel === undefined || block.length > kernel.exports.LARGEST_INPUT.value) return undefined;
  const { exports, bytes } = kernel;
  const [input, output] = [exports.INPUT.value, exports.OUTPUT.value];
  bytes.set(block, input);
  bytes.fill(0, input + block.length, input + block.length + OVERHANG);
  const size =
    level === 1 ? exports.deflateGreedily(block.length) : exports.deflateLazily(block.length, ...EFFORTS[level - 2]);
  return bytes.subarray(output, output + size);
}
