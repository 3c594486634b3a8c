import type { RecordWriter } from '../writer/record-writer.js';
import { RoutingWriter } from '../writer/routing-writer.js';
import type { Run } from '../writer/runs.js';
import type { FileOutputFormat } from './file-output-format.js';
import { FormatFiles } from './format-files.js';
import { ActualRecords } from './hooks.js';
import type { RunSetting, RunTarget } from './run-target.js';
import { TaskFiles, type TaskServices } from './task-files.js';
import { TaskPaths } from './task-paths.js';

/** The writer of one output of a task. */
export interface OutputWriter<K, V> extends RecordWriter<K, V>, RunTarget {
  /** How many records it has written, once it is closed. */
  readonly records: number;
  /** How many characters have been replaced. */
  readonly replaced: number;
}

export function openOutputWriter<K, V>(format: FileOutputFormat<K, V>, services: TaskServices): OutputWriter<K, V> {
  if (!format.discards) return new TaskWriter(format, services);
  const counter = { records: 0, write: (): void => void counter.records++, close(): void {}, abort(): void {} };
  const writer = new FormatFiles(format, services).wrapped(counter, undefined);
  return {
    get records() {
      return counter.records;
    },
    replaced: 0,
    write: (key, value) => writer.write(key, value),
    runSetting: () => undefined,
    writeRunTo(): void {},
    close: () => writer.close(),
    abort: () => writer.abort(),
  };
}

/** Runs a format's hooks for each record, and hands the result down to the routing, rolling and file layers. */
class TaskWriter<K, V> implements OutputWriter<K, V> {
  readonly #format: FileOutputFormat<K, V>;
  readonly #paths: TaskPaths<K, V>;
  readonly #actual: ActualRecords<K, V>;
  readonly #files: TaskFiles<K, V>;
  readonly #routing: RoutingWriter<K, V>;
  /** The path of the record that is being written, and the record as it came if a hook may ask for it again. */
  #path: string = '';
  #key: K | undefined;
  #value: V | undefined;

  constructor(format: FileOutputFormat<K, V>, services: TaskServices) {
    this.#format = format;
    this.#paths = new TaskPaths(format, services.context, services.baseName, services.uniqueSuffix);
    this.#actual = new ActualRecords(format);
    this.#files = new TaskFiles(format, this.#paths, services);
    this.#routing = new RoutingWriter(
      () => this.#path,
      (path) => this.#files.openRoute(this.#paths.routeOf(path, this.#key!, this.#value!)),
    );
  }

  get records(): number {
    return this.#files.records;
  }

  get replaced(): number {
    return this.#files.replaced;
  }

  write(key: K, value: V): void | Promise<void> {
    const path = this.#paths.pathOf(key, value);
    const actualKey = this.#actual.keyOf(key, value);
    const actualValue = this.#actual.valueOf(key, value);
    this.#path = path;
    if (this.#paths.hasRecordHook) {
      this.#key = key;
      this.#value = value;
    }
    return this.#routing.write(actualKey, actualValue);
  }

  runSetting(): RunSetting | undefined {
    const { recipe } = this.#paths;
    const { encoder, cores } = this.#files;
    return recipe && { recipe, encoder, cores, lastPath: this.#path };
  }

  writeRunTo(path: string, run: Run): void | Promise<void> {
    return this.#routing.writeRunTo(path, run);
  }

  async close(): Promise<void> {
    const isIdle = this.#routing.routes === 0;
    await this.#routing.close();
    if (!isIdle || !this.#files.needsOne) return;
    const [key, value] = [undefined as K, undefined as V];
    const route = this.#paths.routeOf(this.#paths.pathOf(key, value), key, value);
    await this.#files.openFile(route, this.#format.formatSettings.rolling && 0).close();
  }

  abort(): Promise<void> {
    return this.#routing.abort();
  }
}
