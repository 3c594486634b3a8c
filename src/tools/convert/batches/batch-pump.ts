import { coreCount } from '../../../base/pool.js';
import { threads } from '../../../base/threads/thread-pool.js';
import type { RecordReader } from '../../../input/record-reader.js';
import { LF } from '../../../input/row-parser.js';
import { LARGEST_BLOCK } from '../../../kernels/sort-plan.js';
import { Sorter } from '../../../kernels/sort.js';
import type { RunTarget } from '../../../kit/run-target.js';
import type { RowCut } from '../feeds.js';
import { BlockWalk, type RecordWay } from './block-walk.js';
import { Sorting, type SortedBatch } from './sorting.js';

/** So much of a file goes by the record, to open the first file and to show what the rows are like. */
const SAMPLE_SIZE = 8 << 10;
/** A smaller block is not worth sorting. */
const SMALLEST_BLOCK = 2 << 10;
const USUAL_BLOCK = 1 << 20;
const MOST_AHEAD = 16;
const SHORTEST_GOOD_RUN = 6;
/** Where records are scattered over more routes, no block makes runs of them, and sorting only costs memory. */
const MANY_ROUTES = 25_000;
/** The first blocks are always poor where there are many keys, as each file starts with a single record. */
const POOR_BLOCKS_ALLOWED = 12;
const LONGEST_REST = 64;

export interface BatchInput extends RecordWay {
  readonly reader: RecordReader;
  /** The size of the file. A stream has 0. It may stall, so it is not read ahead: what has come is written at once. */
  readonly size: number;
}

/** A chunk of the input. The lines at its two ends may be cut, so only those between `start` and `end` are sorted. */
interface Chunk {
  readonly bytes: Buffer;
  readonly start: number;
  readonly end: number;
  readonly sorted?: Promise<SortedBatch | undefined>;
}

/** Writes text files by the batch. It has several chunks sorted at once, and writes them in their order. */
export class BatchPump {
  readonly #cut: RowCut;
  readonly #target: RunTarget;
  #sorting: Sorting | undefined;
  /** How many blocks in a row have mostly gone by the record, or could not be planned for. */
  #poorBlocks: number = 0;
  #blockSize: number = USUAL_BLOCK;

  constructor(cut: RowCut, target: RunTarget) {
    this.#cut = cut;
    this.#target = target;
  }

  /** Takes all the text that is left, or none if the kernel does not run here. */
  async pump(input: BatchInput): Promise<void> {
    await input.writeHeld();
    if (!Sorter.isAvailable) return;
    threads().expect(input.size);
    for (let sample; (sample = await input.bypass.nextChunk(SAMPLE_SIZE));) {
      const end = sample.lastIndexOf(LF) + 1;
      await feed(input, sample.subarray(0, end));
      const sorting = end > 0 ? this.#plan(input) : undefined;
      await feed(input, sample.subarray(end));
      if (sorting) await this.#writeWhileGood(input, sorting);
      else this.#poorBlocks++;
      await this.#rest(input);
    }
  }

  #plan({ reader, bypass }: BatchInput): Sorting | undefined {
    if (!bypass.isBetweenRows || reader.fault !== undefined) return undefined;
    const sorting = Sorting.for(reader.row, bypass.rules, this.#cut, this.#target, this.#sorting);
    return sorting && (this.#sorting = sorting);
  }

  /** Goes on until the input ends, or until a new plan may do better. */
  async #writeWhileGood(input: BatchInput, sorting: Sorting): Promise<void> {
    const ahead: Chunk[] = [];
    const bytesAhead = Math.min(2 * coreCount(), MOST_AHEAD) * USUAL_BLOCK;
    const poorest = Math.max(this.#poorBlocks, POOR_BLOCKS_ALLOWED);
    for (let written = 0; ;) {
      const isGood = this.#poorBlocks <= poorest && this.#target.runSetting()!.encoder === sorting.encoder;
      const bytes = isGood ? await this.#nextBlock(input) : undefined;
      if (bytes) ahead.push(chunkOf(bytes, input, sorting));
      if (ahead.length === 0) return;
      const mostAhead = input.size === 0 ? 1 : Math.max(2, bytesAhead / this.#blockSize);
      if (!bytes || ahead.length > written || ahead.length >= mostAhead) {
        await this.#write(ahead.shift()!, input);
        written++;
      }
    }
  }

  async #nextBlock({ bypass, size }: BatchInput): Promise<Buffer | undefined> {
    const chunks: Buffer[] = [];
    for (let room = this.#blockSize, chunk; room >= USUAL_BLOCK && (chunk = await bypass.nextChunk(room));) {
      room = size === 0 ? 0 : room - chunk.length;
      chunks.push(chunk);
    }
    return chunks.length > 1 ? Buffer.concat(chunks) : chunks[0];
  }

  async #write({ bytes, start, end, sorted }: Chunk, input: BatchInput): Promise<void> {
    const batch = await sorted;
    if (batch === undefined) return feed(input, bytes);
    await feed(input, bytes.subarray(0, start));
    const walk = new BlockWalk(batch, input, this.#target);
    for (let waiting; (waiting = walk.advance());) await waiting;
    const singles = walk.linesFed + (batch.routeCount > MANY_ROUTES ? batch.paths.length : batch.newKeys);
    this.#poorBlocks = singles > batch.sorted.groups.length / 2 ? this.#poorBlocks + 1 : 0;
    this.#fitBlockSize(batch);
    batch.release();
    await feed(input, bytes.subarray(end));
  }

  /** Each run costs a visit to its file, whose memory is cold where there are many. A large block makes longer runs. */
  #fitBlockSize({ input, sorted, newKeys, routeCount }: SortedBatch): void {
    const lines = sorted.groups.length;
    if (newKeys * SHORTEST_GOOD_RUN > lines) return;
    const wanted = routeCount > MANY_ROUTES ? 0 : (input.length / lines) * routeCount * SHORTEST_GOOD_RUN;
    this.#blockSize = Math.min(Math.max(Math.round(wanted), USUAL_BLOCK), LARGEST_BLOCK);
  }

  /** Where sorting has not paid for a while, more and more chunks go by the record before it is tried again. */
  async #rest(input: BatchInput): Promise<void> {
    const chunks = Math.min(Math.floor(2 ** (this.#poorBlocks - POOR_BLOCKS_ALLOWED - 1)), LONGEST_REST);
    for (let count = 0, bytes; count < chunks && (bytes = await input.bypass.nextChunk(Infinity)); count++) {
      await feed(input, bytes);
    }
  }
}

function chunkOf(bytes: Buffer, { bypass, size }: BatchInput, sorting: Sorting): Chunk {
  const [start, end] = [bytes.indexOf(LF) + 1, bytes.lastIndexOf(LF) + 1];
  if (end - start < SMALLEST_BLOCK || bypass.isMarked(bytes)) return { bytes, start, end };
  const sorted = sorting.sort(bytes.subarray(start, end), size === 0);
  // After a bad record in an earlier chunk, nothing awaits this one.
  sorted.catch(() => {});
  return { bytes, start, end, sorted };
}

async function feed({ bypass, writeHeld }: RecordWay, text: Buffer): Promise<void> {
  if (text.length > 0 && bypass.feed(text)) await writeHeld();
}
