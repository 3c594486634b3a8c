import { viewOf } from '../../bytes/byte-buffer.js';
import { SpillFile } from '../../bytes/spill-file.js';
import { compressSync, decompressSync } from '../../codec/buffers.js';
import { resolveCodec } from '../../codec/registry.js';
import { PartfileError } from '../../base/errors.js';
import { RecordBuffer } from './record-buffer.js';

const SPILL_CODEC = 'lz4';
const [SMALLEST_BLOCK, LARGEST_BLOCK] = [2 << 10, 64 << 10];
/** Offsets into the sort buffer are 32-bit. */
const LARGEST_SORT_BUFFER = 1 << 30;

/** Where a block of records is: in memory, or in the spill file. */
export type StoredBlock = Buffer | { readonly position: number; readonly storedSize: number; readonly size: number };

/**
 * A workspace holds the memory and the disk of one action, however many shuffles it has. Half of the budget is the one
 * sort buffer, a quarter is for combining, and a quarter holds sorted blocks. The other blocks go to one spill file.
 */
export class Workspace {
  readonly sortLimit: number;
  readonly combineLimit: number;
  readonly blockSize: number;
  #buffer: RecordBuffer | undefined;
  #roomForBlocks: number;
  readonly #spill: SpillFile;

  constructor(budget: number, spillDirectory: string | undefined) {
    this.sortLimit = Math.min(budget / 2, LARGEST_SORT_BUFFER);
    this.combineLimit = Math.min(budget / 4, LARGEST_SORT_BUFFER);
    this.blockSize = Math.min(Math.max(budget / 1024, SMALLEST_BLOCK), LARGEST_BLOCK);
    this.#roomForBlocks = budget / 4;
    this.#spill = new SpillFile(spillDirectory);
  }

  get buffer(): RecordBuffer {
    return (this.#buffer ??= new RecordBuffer());
  }

  /** Stores a copy of `block`. The caller should await `drained` before it stores many more. */
  store(block: Buffer): StoredBlock {
    if (block.length <= this.#roomForBlocks) {
      this.#roomForBlocks -= block.length;
      return Buffer.from(block);
    }
    const packed = block.length <= 2 * LARGEST_BLOCK ? compressSync(resolveCodec(SPILL_CODEC), block) : undefined;
    const stored = packed !== undefined && packed.length < block.length ? packed : block;
    const position = this.#spill.size;
    this.#spill.append(stored, stored.length);
    return { position, storedSize: stored.length, size: block.length };
  }

  /** Returns the bytes of a stored block, which the caller must not change. */
  load(block: StoredBlock): Buffer {
    if (Buffer.isBuffer(block)) return block;
    const stored = Buffer.allocUnsafe(block.storedSize);
    this.#spill.read(block.position, block.storedSize, stored, 0);
    if (block.storedSize === block.size) return stored;
    const bytes = decompressSync(resolveCodec(SPILL_CODEC), stored, block.size);
    if (bytes?.length === block.size) return bytes;
    throw new PartfileError('CORRUPT_DATA', 'the scratch space did not return what was written to it', {
      remedy: 'Check the disk, or set `spillDirectory` to another.',
    });
  }

  drained(): Promise<void> {
    return this.#spill.drained();
  }

  close(): Promise<void> {
    this.#buffer = undefined;
    // `viewOf` keeps the last array that it saw alive, and that may be the sort buffer.
    viewOf(new Uint8Array(0));
    return this.#spill.close();
  }
}
