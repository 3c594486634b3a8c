// Sorts one block of lines, on whichever thread this runs. Each thread works out the paths of the keys that it meets.
import { threadId } from 'node:worker_threads';
import type { Outcome } from '../../../base/threads/messages.js';
import type { SortPlan } from '../../../kernels/sort-plan.js';
import { FIELD_END, Sorter, UP_TO_FIVE, UP_TO_NINE } from '../../../kernels/sort.js';
import { RecordPaths, type PathRecipe } from '../../../kit/record-paths.js';
import type { Names } from '../../../record/field-selector.js';
import { Row } from '../../../record/row.js';

export interface SortSetup {
  readonly plan: SortPlan;
  readonly codes: Uint32Array | undefined;
  /** Without one, every record has the empty path. */
  readonly recipe: PathRecipe | undefined;
  /** The names and the number of the fields that the plan's numbers count. */
  readonly names: Names;
  readonly length: number;
  /** The fields of the record's key, if the path uses that. */
  readonly key: readonly number[] | undefined;
}

/** A thread numbers its routes from 0, and tells the path of each only once. It starts again when it has too many. */
export interface SortNote {
  readonly thread: number;
  readonly firstNewRoute: number;
  readonly newPaths: readonly string[];
  readonly newKeys: number;
}

const [ZERO, FIVE, NINE] = [0x30, 0x35, 0x39];

class Router {
  readonly setup: SortSetup;
  readonly sorter: Sorter;
  readonly #paths: RecordPaths<Row | null, Row> | undefined;
  readonly #routes: Map<string, number> = new Map();
  readonly #row: Row = new Row();
  readonly #key: Row = new Row();

  constructor(setup: SortSetup) {
    this.setup = setup;
    this.sorter = new Sorter(setup.plan, setup.codes);
    this.#paths = setup.recipe && RecordPaths.of(setup.recipe);
    this.#row.reserve(setup.length);
    this.#row.length = setup.length;
    this.#row.names = setup.names;
  }

  sort(block: Uint8Array): Outcome<SortNote> {
    const routes = this.#routes;
    const note = { thread: threadId, firstNewRoute: routes.size, newPaths: [] as string[], newKeys: 0 };
    const bytes = this.sorter.sort(block, (key) => {
      note.newKeys++;
      const path = this.#pathOfSpan(key);
      if (path === undefined) return -1;
      if (!routes.has(path)) routes.set(path, note.firstNewRoute + note.newPaths.push(path) - 1);
      return routes.get(path)!;
    });
    return { bytes, note };
  }

  /** A key may stand for a span of time. It has a path only if both ends of the span have the same. */
  #pathOfSpan(key: Buffer): string | undefined {
    try {
      if (!key.includes(UP_TO_NINE)) return this.#pathOf(key);
      const endWith = (tens: number, units: number): Buffer =>
        key.map((byte) => (byte === UP_TO_FIVE ? tens : byte === UP_TO_NINE ? units : byte)) as Buffer;
      const path = this.#pathOf(endWith(ZERO, ZERO));
      return path === this.#pathOf(endWith(FIVE, NINE)) ? path : undefined;
    } catch {
      // The record is refused again where its line is known.
      return undefined;
    }
  }

  #pathOf(key: Buffer): string {
    const row = this.#row;
    let at = 0;
    row.bytes = key;
    for (const { field } of this.setup.plan.keyFields) {
      row.starts[field] = at;
      while (key[at] < FIELD_END) at++;
      row.ends[field] = at;
      row.kinds[field] = key[at++] - FIELD_END;
    }
    const keyRow = this.setup.key ? this.#key.select(row, this.setup.key, undefined) : null;
    return this.#paths?.pathOf(keyRow, row) ?? '';
  }
}

let router: Router | undefined;

/** There is no note if this thread has no room for the kernel. */
export function perform(block: Uint8Array, setup: SortSetup): Outcome<SortNote | undefined> {
  if (!Sorter.isAvailable) return { bytes: new Uint8Array(0), note: undefined };
  if (router?.setup !== setup || router.sorter.isFull) router = new Router(setup);
  return router.sort(block);
}
