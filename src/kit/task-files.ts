import type { ByteSink } from '../bytes/sink.js';
import type { FileFacts, FileLayout, FileName } from '../record/file-facts.js';
import type { FileWriter } from '../writer/file-writer.js';
import type { MeasuredWriter, RecordWriter } from '../writer/record-writer.js';
import { RollingWriter } from '../writer/rolling-writer.js';
import { recordedLayoutOf } from './declarations.js';
import type { FileOutputFormat } from './file-output-format.js';
import { FormatFiles, type Surroundings } from './format-files.js';
import type { TaskContext } from './format-options.js';
import type { Route, TaskPaths } from './task-paths.js';

/** What a task lends to the writer of each of its outputs. */
export interface TaskServices extends Surroundings {
  readonly context: TaskContext;
  /** The name of the output, unless it is the main one. */
  readonly output: string | undefined;
  /** The leaf's base name, unless the format has its own. */
  readonly baseName: string;
  /** What makes the leaf name differ from those of other jobs, where it must. */
  readonly uniqueSuffix: string | undefined;
  /** A sink for a checked path. `describe` is called once, when the file is complete. */
  createFile(path: string, describe: () => FileFacts, mayBeRenamed: boolean): ByteSink;
}

/** Opens the files of one output of a task, and tells the manifest about each. */
export class TaskFiles<K, V> extends FormatFiles<K, V> {
  /** The records of the files that are complete. */
  records: number = 0;
  /** Whether the task has a file even if it has no record. */
  readonly needsOne: boolean;
  readonly #format: FileOutputFormat<K, V>;
  readonly #paths: TaskPaths<K, V>;
  readonly #services: TaskServices;
  /** Files with headers of one size share one layout, which saves memory when there are very many. */
  readonly #layouts: Map<number | undefined, FileLayout>;

  constructor(format: FileOutputFormat<K, V>, paths: TaskPaths<K, V>, services: TaskServices) {
    super(format, services);
    this.needsOne = paths.isFixed && !format.formatSettings.options.lazy;
    this.#format = format;
    this.#paths = paths;
    this.#services = services;
    this.#layouts = new Map([[undefined, recordedLayoutOf(format)]]);
  }

  openRoute(route: Route): RecordWriter<K, V> {
    const { rolling } = this.#format.formatSettings;
    return rolling ? this.#openSeries(route) : this.openFile(route, undefined);
  }

  /** `index` is the file's number in a rolling series. */
  openFile(route: Route, index: number | undefined): MeasuredWriter<K, V> {
    const names = this.#paths.filesOf(route, index);
    const [name] = names;
    const sinks = [this.#services.createFile(name.path, () => this.#factsOf(name, file), route.mayBeRenamed)];
    for (const member of names.slice(1)) {
      sinks.push(this.#services.createFile(member.path, () => this.#factsOf(member), route.mayBeRenamed));
    }
    const file: FileWriter<K, V> = this.open(sinks, this.needsOne && !index, name);
    return this.wrapped(file, name.path);
  }

  #openSeries(route: Route): RecordWriter<K, V> {
    return new RollingWriter(this.#format.formatSettings.rolling!, (index) => this.openFile(route, index));
  }

  /** Without `file`, these are the facts of a member that holds no records of its own. */
  #factsOf({ series }: FileName, file?: FileWriter<K, V>): FileFacts {
    const { charset, codec } = this.#format.formatSettings;
    const { records = 0, out } = file ?? {};
    const headerBytes = out?.headerBytes;
    if (!this.#layouts.has(headerBytes))
      this.#layouts.set(headerBytes, { ...this.#layouts.get(undefined)!, headerBytes });
    const shared = this.#layouts.get(headerBytes)!;
    const layout = out?.described ? { ...shared, ...out.described } : shared;
    const columns = records > 0 || headerBytes !== undefined ? out?.columns : undefined;
    this.records += records;
    return {
      records,
      charset: charset.name,
      codec: codec.name,
      layout,
      output: this.#services.output,
      columns,
      series,
    };
  }
}
