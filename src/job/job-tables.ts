import type { SaveMode } from '../commit/committer.js';
import type { Survey, TableRecord } from '../commit/manifest/tables.js';
import type { FileLayout, FileName } from '../record/file-facts.js';
import { nameOf } from '../fs/paths.js';
import { strictTableOf, tableNameOf } from '../path/series.js';
import type { Table } from '../file/record-output.js';

/** The tables that the tasks of one job write within a process. */
export class JobTables {
  readonly #tables: Map<string, Table> = new Map();
  readonly #survey: Survey;
  readonly #mode: SaveMode;

  constructor(survey: Survey, mode: SaveMode) {
    this.#survey = survey;
    this.#mode = mode;
  }

  tableOf(file: FileName, layout: FileLayout): Table {
    const key = strictTableOf(file, layout);
    if (!this.#tables.has(key)) this.#tables.set(key, new JobTable(this, file));
    return this.#tables.get(key)!;
  }

  /** The earlier tables that a file must fit. A mode that replaces files leaves old ones only in other partitions. */
  earlierThan(tableName: string): TableRecord[] {
    const { tables, enclosing } = this.#survey;
    return [...(this.#mode === 'append' || tableName.includes('=/') ? tables : []), ...enclosing];
  }
}

class JobTable implements Table {
  columns: readonly string[] | undefined;
  readonly #job: JobTables;
  readonly #file: FileName;

  constructor(job: JobTables, file: FileName) {
    this.#job = job;
    this.#file = file;
  }

  columnsFor(names: readonly string[]): readonly string[] {
    const name = tableNameOf(this.#file);
    const earlier = this.#job.earlierThan(name);
    const ours = earlier.length === 0 ? undefined : new Set(names);
    if (ours?.size !== names.length) return names;
    // A table on another path is taken for the same kind of record only if it has the very same columns.
    const isAlike = (table: TableRecord): boolean =>
      nameOf(table.name) === nameOf(name) &&
      table.columns?.length === ours.size &&
      table.columns.every((it) => ours.has(it));
    const columns = (earlier.find((table) => table.name === name) ?? earlier.find(isAlike))?.columns ?? names;
    const theirs = new Set(columns);
    if (theirs.size !== columns.length) return names;
    const others = names.filter((column) => !theirs.has(column));
    return others.length === 0 ? columns : [...columns.filter((column) => ours.has(column)), ...others];
  }
}
