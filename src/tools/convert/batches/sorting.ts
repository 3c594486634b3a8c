import type { Encoder } from '../../../charset/charset.js';
import { threads, type Result } from '../../../base/threads/thread-pool.js';
import type { LineRules } from '../../../kernels/sort-plan.js';
import { SortedBlock } from '../../../kernels/sorted-block.js';
import type { RunSetting, RunTarget } from '../../../kit/run-target.js';
import type { Row } from '../../../record/row.js';
import type { RowSpelling } from '../../../writer/row-spelling.js';
import type { Terms } from '../../../writer/runs.js';
import type { RowCut } from '../feeds.js';
import type { Batch } from './block-walk.js';
import { planSort, shapesOf, type Shapes } from './planning.js';
import { perform, type SortNote, type SortSetup } from './task.js';
import program from './task.js?program';

const TASK = { perform, program, sparesCore: true };

export interface SortedBatch extends Batch {
  /** How many keys had to be given a path. */
  readonly newKeys: number;
  /** How many routes the thread that sorted it knows. */
  readonly routeCount: number;
  readonly release: () => void;
}

const textOf = ({ out: _out, ...spelling }: RowSpelling): string => JSON.stringify(spelling);

/** Has blocks sorted by one plan. */
export class Sorting {
  readonly encoder: Encoder;
  /** Plans that have the same text give the same results. */
  readonly #text: string;
  readonly #setup: SortSetup;
  readonly #terms: Terms;
  readonly #cores: RunSetting['cores'];
  /** The path of each route, by thread. */
  readonly #paths: Map<number, string[]> = new Map();

  private constructor(text: string, setup: SortSetup, terms: Terms, { encoder, cores }: RunSetting) {
    this.encoder = encoder;
    this.#text = text;
    this.#setup = setup;
    this.#terms = terms;
    this.#cores = cores;
  }

  /** Plans for rows that are like the one which has just been written. It gives `last` again if that is the same. */
  static for(sample: Row, lines: LineRules, cut: RowCut, target: RunTarget, last?: Sorting): Sorting | undefined {
    const setting = target.runSetting()!;
    const { encoder, recipe, lastPath } = setting;
    const codes = encoder.codes?.();
    const shapes = codes || encoder.isUtf8 ? shapesIn(sample, cut) : undefined;
    const spelling = shapes && askSpelling(target, lastPath, shapes);
    const setup = spelling && planSort(sample, { lines, cut, recipe }, shapes, spelling);
    if (setup === undefined) return undefined;
    const spelt = textOf(spelling!);
    const text = JSON.stringify([setup, spelt]);
    if (last?.encoder === encoder && last.#text === text) return last;
    const terms: Terms = { key: shapes!.key, value: shapes!.value, fits: (other) => textOf(other) === spelt };
    return new Sorting(text, { ...setup, codes }, terms, setting);
  }

  /** Sorts whole lines, on this thread if `isHere`. It gives undefined if the thread could not. */
  async sort(input: Buffer, isHere: boolean): Promise<SortedBatch | undefined> {
    const [pool, setup] = [threads(), this.#setup];
    const run = async (): Promise<SortedBatch | undefined> =>
      this.#batchOf(input, await (isHere ? pool.runHere(TASK, input, setup) : pool.run(TASK, input, setup, true)));
    return this.#cores && !isHere ? this.#cores.use(run) : run();
  }

  /** The results of each thread must come here in the order in which it made them. */
  #batchOf(input: Buffer, { bytes, note, release }: Result<SortNote | undefined>): SortedBatch | undefined {
    if (note === undefined) return undefined;
    if (note.firstNewRoute === 0) this.#paths.set(note.thread, []);
    const known = this.#paths.get(note.thread)!;
    for (const path of note.newPaths) known.push(path);
    const sorted = new SortedBlock(bytes);
    const paths: string[] = [];
    for (const route of sorted.routes) paths.push(known[route]);
    return { input, sorted, paths, terms: this.#terms, newKeys: note.newKeys, routeCount: known.length, release };
  }
}

function shapesIn(sample: Row, cut: RowCut): Shapes | undefined {
  try {
    return shapesOf(sample, cut);
  } catch {
    // The sample was a bad record.
    return undefined;
  }
}

/** Offers a file a run without records, only to hear how its writer spells them. */
function askSpelling(target: RunTarget, path: string, { key, value }: Shapes): RowSpelling | undefined {
  let heard: RowSpelling | undefined;
  const fits = (spelling: RowSpelling): boolean => ((heard = spelling), false);
  const offsets = Int32Array.of(0);
  void target.writeRunTo(path, { terms: { key, value, fits }, text: new Uint8Array(0), offsets, from: 0, to: 0 });
  return heard;
}
