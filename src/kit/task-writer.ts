import type { MemoryBudget } from '../bytes/budget.js';
import { Row } from '../record/row.js';
import type { ByteSink } from '../bytes/sink.js';
import type { FileFacts, FileName } from '../record/file-facts.js';
import type { Warn } from '../base/warnings.js';
import type { FailureLatch } from '../file/failure-latch.js';
import type { FileSettings } from '../file/file-settings.js';
import { FileWriter } from '../writer/file-writer.js';
import type { RecordWriter, Table } from '../writer/record-writer.js';
import { RollingWriter, type FileSeries } from '../writer/rolling-writer.js';
import { RoutingWriter, type Router, type RouteWriter } from '../writer/routing-writer.js';
import { FieldPicker } from '../record/field-selector.js';
import type { FileOutputFormat } from './file-output-format.js';
import type { TaskContext } from './format-options.js';
import { fileSettingsFor, openFile } from './open-file.js';
import { storedLayouts } from './stored-layout.js';
import { TaskPaths, type Route } from './task-paths.js';

/** What a task lends to the writer of each of its outputs. */
export interface TaskServices {
  readonly context: TaskContext;
  readonly budget: MemoryBudget;
  readonly job: object;
  readonly latch: FailureLatch;
  readonly warn: Warn;
  /** The name of the output, unless it is the main one. */
  readonly output: string | undefined;
  /** The leaf's base name, unless the format has its own. */
  readonly baseName: string;
  /** What makes the leaf name differ from those of other jobs, where it must. */
  readonly uniqueSuffix: string | undefined;
  readonly tableOf: (name: FileName) => Table;
  /** A sink for a checked path. `describe` is for when the file is complete. */
  createFile(path: string, describe: () => FileFacts, mayBeRenamed: boolean): ByteSink;
  /** A file was aborted because its first record was refused. */
  withdrawFile(): void;
}

/** One format's writer for one task: it runs the hooks, and stacks the layers for each path. */
export class TaskWriter<K, V> implements RecordWriter<K, V>, Router<K, V> {
  readonly #format: FileOutputFormat<K, V>;
  readonly #services: TaskServices;
  readonly #files: FileSettings;
  readonly #paths: TaskPaths<K, V>;
  readonly #layoutWith: ReturnType<typeof storedLayouts>;
  readonly #partitionFields: FieldPicker | undefined;
  readonly #namedPartitionFields: FieldPicker | undefined;
  readonly #routing: RoutingWriter<K, V>;
  readonly #series: FileSeries<K, V, Route>;
  /** Files that are being closed or aborted in the background. */
  readonly #leaving: Set<Promise<void>> = new Set();
  #openPaths: number = 0;

  constructor(format: FileOutputFormat<K, V>, services: TaskServices) {
    const { options, partitionBy } = format.formatSettings;
    const { context, budget, job, latch, warn, tableOf, baseName, uniqueSuffix } = services;
    this.#format = format;
    this.#services = services;
    this.#files = fileSettingsFor(format, { budget, job, latch, warn, tableOf });
    this.#paths = new TaskPaths(format, context, baseName, uniqueSuffix);
    this.#layoutWith = storedLayouts(format);
    if (partitionBy.length > 0) {
      const names = partitionBy.filter((field) => typeof field === 'string');
      this.#partitionFields = new FieldPicker(partitionBy, options);
      this.#namedPartitionFields = new FieldPicker(names, {});
    }
    this.#routing = new RoutingWriter(this, budget);
    this.#series = {
      open: (route, index) => this.#openFile(route, index),
      retire: (file) => this.#inBackground(file.close()),
      withdraw: (file) => this.#withdrawFile(file),
    };
  }

  /** How many characters have been replaced. */
  get replaced(): number {
    return this.#files.encoding.replaced;
  }

  write(key: K, value: V): void | Promise<void> {
    return this.#routing.write(key, value);
  }

  async close(): Promise<void> {
    const { options, rolling } = this.#format.formatSettings;
    if (this.#openPaths === 0 && this.#paths.isFixed && !options.lazy) {
      const [key, value] = [undefined as K, undefined as V];
      const route = this.#paths.routeOf(this.pathOf(key, value), key, value);
      this.#inBackground(this.#openFile(route, rolling && 0).close());
    }
    this.#inBackground(this.#routing.close());
    await Promise.all(this.#leaving);
    this.#services.latch.check();
  }

  async abort(): Promise<void> {
    await Promise.all([this.#routing.abort(), ...this.#leaving]);
  }

  pathOf(key: K, value: V): string {
    return this.#paths.pathOf(key, value);
  }

  actualKey(key: K, value: V): K {
    return this.#format.generateActualKey(key, value) as K;
  }

  actualValue(key: K, value: V): V {
    const actual = this.#format.generateActualValue(key, value);
    if (this.#partitionFields === undefined) return actual as V;
    if (actual === value) return this.#partitionFields.omit(actual) as V;
    // Positions refer to the original value, so in one that a hook has made, only names can be trusted. A row that
    // was cut from the original has lost the partition fields already.
    return (actual instanceof Row ? actual : this.#namedPartitionFields!.omit(actual)) as V;
  }

  open(path: string, key: K, value: V): RouteWriter<K, V> {
    const route = this.#paths.routeOf(path, key, value);
    const { rolling } = this.#format.formatSettings;
    const writer = rolling ? new RollingWriter(route, this.#series, rolling) : this.#openFile(route, undefined);
    this.#openPaths++;
    return writer;
  }

  withdraw(writer: RecordWriter<K, V>): void {
    this.#openPaths--;
    if (writer instanceof FileWriter) this.#withdrawFile(writer as FileWriter<K, V>);
  }

  #openFile(route: Route, index: number | undefined): FileWriter<K, V> {
    const names = this.#paths.filesOf(route, index);
    const [name] = names;
    const sinks = [this.#services.createFile(name.path, () => this.#factsOf(name, file), route.mayBeRenamed)];
    for (const member of names.slice(1)) {
      sinks.push(this.#services.createFile(member.path, () => this.#factsOf(member), route.mayBeRenamed));
    }
    const file: FileWriter<K, V> = openFile(this.#format, sinks, this.#files, name);
    return file;
  }

  /** Without `file`, these are the facts of a member that holds no records of its own. */
  #factsOf({ series }: FileName, file?: FileWriter<K, V>): FileFacts {
    const { charset, codec } = this.#format.formatSettings;
    const { records = 0, out } = file ?? {};
    const shared = this.#layoutWith(out?.headerBytes);
    const columns = records > 0 || out?.headerBytes !== undefined ? out?.columns : undefined;
    const layout = out?.described ? { ...shared, ...out.described } : shared;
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

  #withdrawFile(file: FileWriter<K, V>): void {
    for (let i = Math.max(1, this.#format.members.length); i > 0; i--) this.#services.withdrawFile();
    this.#inBackground(file.abort());
  }

  #inBackground(work: Promise<void>): void {
    const settled: Promise<void> = work
      .catch((error: unknown) => void this.#services.latch.trip(error))
      .finally(() => this.#leaving.delete(settled));
    this.#leaving.add(settled);
  }
}
