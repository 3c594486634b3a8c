import type { Bypass } from '../../../input/bypass.js';
import type { SortedBlock } from '../../../kernels/sorted-block.js';
import type { RunTarget } from '../../../kit/run-target.js';
import { firstAbove, type Run, type Terms } from '../../../writer/runs.js';

/** The way of single records. */
export interface RecordWay {
  readonly bypass: Bypass;
  /** Writes the records that the reader holds. */
  readonly writeHeld: () => void | Promise<void>;
}

export interface Batch {
  readonly input: Buffer;
  readonly sorted: SortedBlock;
  /** The path of each group. */
  readonly paths: readonly string[];
  readonly terms: Terms;
}

/**
 * Writes a sorted block. It goes through the lines in order, and at the first of a group it writes all of that group up
 * to the next line that is not ordinary. Such a line goes to the reader, as does one that its file does not take. So
 * each file gets its records in order, and the first error is the one that single records would meet.
 */
export class BlockWalk {
  /** How many lines have gone to the reader. */
  linesFed: number = 0;
  readonly #batch: Batch;
  readonly #way: RecordWay;
  readonly #target: RunTarget;
  readonly #run: Run;
  /** For each group, the line after the last one that a run has written. */
  readonly #written: Int32Array;
  #line: number = 0;
  /** The reader knows of the lines before this one. */
  #told: number = 0;
  /** The next line that is not ordinary, if it has not been passed. */
  #barrier: number = -1;
  /** How many lines the reader gets at once within a record. It doubles, as the reader starts that record anew each time. */
  #stride: number = 1;

  constructor(batch: Batch, way: RecordWay, target: RunTarget) {
    const { text, offsets, routes } = batch.sorted;
    this.#batch = batch;
    this.#way = way;
    this.#target = target;
    this.#run = { terms: batch.terms, text, offsets, from: 0, to: 0 };
    this.#written = new Int32Array(routes.length);
  }

  /** Goes on until the block is done, or until the caller must wait and then call this again. */
  advance(): void | Promise<void> {
    const { groups } = this.#batch.sorted;
    const written = this.#written;
    for (let line = this.#line; ; line = this.#line) {
      while (line < groups.length && groups[line] >= 0 && line < written[groups[line]]) line++;
      if ((this.#line = line) === groups.length) return this.#tell();
      const waiting = this.#writeFrom(line);
      if (waiting !== undefined) return waiting;
    }
  }

  #writeFrom(line: number): void | Promise<void> {
    const { groups, firsts, lines } = this.#batch.sorted;
    // Within quotes, a line may look like a record.
    if (!this.#way.bypass.isBetweenRows) return this.#feed(Math.min(line + (this.#stride *= 2) / 2, groups.length));
    this.#stride = 1;
    const group = groups[line];
    if (group < 0) {
      let end = line + 1;
      while (end < groups.length && groups[end] < 0) end++;
      return this.#feed(end);
    }
    if (this.#barrier < line) this.#barrier = (groups.indexOf(-1, line) + 1 || groups.length + 1) - 1;
    const run = this.#run;
    const end = firsts[group + 1];
    const from = (run.from =
      lines[firsts[group]] === line ? firsts[group] : firstAbove(lines, firsts[group], end, line - 1));
    run.to = firstAbove(lines, from, end, this.#barrier);
    const waiting = this.#target.writeRunTo(this.#batch.paths[group], run);
    if (run.from === from) return this.#feed(line + 1);
    this.#written[group] = lines[run.from - 1] + 1;
    return waiting;
  }

  /** Gives the reader the lines from the current one up to `end`. */
  #feed(end: number): void | Promise<void> {
    const [{ input, sorted }, { bypass, writeHeld }] = [this.#batch, this.#way];
    const text = input.subarray(sorted.starts[this.#line], sorted.starts[end]);
    this.#tell();
    this.linesFed += end - this.#line;
    this.#line = this.#told = end;
    return bypass.feed(text) ? writeHeld() : undefined;
  }

  #tell(): void {
    this.#way.bypass.pass(this.#line - this.#told);
    this.#told = this.#line;
  }
}
