import { PartfileError, toPartfileError } from '../base/errors.js';
import type { ByteSink } from '../bytes/sink.js';
import type { AttemptCommitter, JobCommitter, TaskReceipt } from '../commit/committer.js';
import { REJECTED } from '../commit/reserved-paths.js';
import { FailureLatch } from '../file/failure-latch.js';
import { TextOutputFormat } from '../formats/text/public.js';
import { checkFormat, recordedLayoutOf } from '../kit/declarations.js';
import type { FileOutputFormat } from '../kit/file-output-format.js';
import type { TaskContext } from '../kit/format-options.js';
import type { RunSetting, RunTarget } from '../kit/run-target.js';
import { atRecord } from '../kit/stream-writer.js';
import type { TaskServices } from '../kit/task-files.js';
import { openOutputWriter, type OutputWriter } from '../kit/task-writer.js';
import type { RecordWriter } from '../writer/record-writer.js';
import type { Run } from '../writer/runs.js';
import type { JobResources } from './job-resources.js';
import type { CountedReceipt } from './report.js';

/** Takes the records of one named output. Its task closes it. */
export interface NamedOutput<K, V> {
  /** As {@link RecordWriter.write}. */
  write(key: K, value: V): void | Promise<void>;
}

/** One attempt at one task of a job. Nothing that it writes is visible before the job commits it. */
export interface Task<K, V> extends RecordWriter<K, V> {
  /** The input that the next records come from, for `{input}` and the path hooks. */
  inputFile: string | undefined;
  /**
   * A further output in a format of its own, whose files are called `<name>-r-00000`. A name has only letters and digits.
   */
  output<OK, OV>(name: string, format: FileOutputFormat<OK, OV>): NamedOutput<OK, OV>;
  /** Diverts a bad record, which the report counts. `details` become a line of JSON in `rejected`, or under `_rejected/`. */
  reject(details: Readonly<Record<string, string | number | null | undefined>>): void | Promise<void>;
  /** Completes the attempt's files, and returns the receipt by which the job publishes them. */
  commit(): Promise<TaskReceipt>;
  /** As `commit`, without the receipt. */
  close(): Promise<void>;
  /** Removes what the attempt wrote. */
  abort(): Promise<void>;
  /** @internal Where runs of records go. */
  readonly runs?: RunTarget;
}

/** What an attempt needs from its job. */
export interface AttemptSetup {
  context: TaskContext;
  committer: AttemptCommitter;
  resources: JobResources;
  uniqueSuffix: string | undefined;
  /** The committer for rejected records, if they go to a directory of their own. */
  rejected: JobCommitter | undefined;
  /** This is called once: with the receipt if the attempt has finished, and without one if it was given up. */
  onEnd?(receipt: CountedReceipt | undefined): void | Promise<void>;
}

const OUTPUT_NAME = /^[A-Za-z0-9]+$/;

/** Numbers the records of one output for its errors, and counts them for the job's progress. */
class CountedOutput<K, V> implements NamedOutput<K, V>, RunTarget {
  readonly format: object;
  readonly writer: OutputWriter<K, V>;
  readonly #attempt: Attempt<unknown, unknown>;
  readonly #resources: JobResources;
  #offered: number = 0;

  constructor(format: object, writer: OutputWriter<K, V>, attempt: Attempt<unknown, unknown>, resources: JobResources) {
    this.format = format;
    this.writer = writer;
    this.#attempt = attempt;
    this.#resources = resources;
  }

  write(key: K, value: V): void | Promise<void> {
    this.#attempt.checkOpen();
    this.#offered++;
    try {
      const waiting = this.writer.write(key, value);
      this.#resources.records++;
      return waiting && this.#uncountIfRefused(waiting, this.#offered);
    } catch (error) {
      throw atRecord(error, this.#offered, this.#attempt.latch);
    }
  }

  runSetting(): RunSetting | undefined {
    return this.writer.runSetting();
  }

  writeRunTo(path: string, run: Run): void | Promise<void> {
    this.#attempt.checkOpen();
    const { from } = run;
    const waiting = this.writer.writeRunTo(path, run);
    this.#offered += run.from - from;
    this.#resources.records += run.from - from;
    return waiting;
  }

  #uncountIfRefused(waiting: Promise<void>, record: number): Promise<void> {
    return waiting.catch((error: unknown) => {
      this.#resources.records--;
      throw atRecord(error, record, this.#attempt.latch);
    });
  }
}

export class Attempt<K, V> implements Task<K, V> {
  readonly latch: FailureLatch = new FailureLatch();
  /** Once the attempt is committed, this publishes the records that it set aside in another directory. */
  rejectedReceipt: TaskReceipt | undefined;
  readonly #setup: AttemptSetup;
  readonly #context: { -readonly [P in keyof TaskContext]: TaskContext[P] };
  readonly #main: CountedOutput<K, V>;
  readonly #outputs: Map<string, CountedOutput<unknown, unknown>> = new Map();
  #rejectedCommitter: AttemptCommitter | undefined;
  #files: number = 0;
  #committing: Promise<CountedReceipt> | undefined;
  #aborting: Promise<void> | undefined;

  constructor(format: FileOutputFormat<K, V>, setup: AttemptSetup) {
    this.#setup = setup;
    this.#context = { ...setup.context };
    this.#main = this.#addOutput('', 'part', format);
  }

  get runs(): RunTarget {
    return this.#main;
  }

  get inputFile(): string | undefined {
    return this.#context.inputFile;
  }

  set inputFile(path: string | undefined) {
    this.#context.inputFile = path;
  }

  write(key: K, value: V): void | Promise<void> {
    return this.#main.write(key, value);
  }

  output<OK, OV>(name: string, format: FileOutputFormat<OK, OV>): NamedOutput<OK, OV> {
    this.checkOpen();
    checkOutputName(name);
    const known = this.#outputs.get(name);
    if (known === undefined) return this.#addOutput(name, `${name}-r`, format);
    if (known.format === format) return known;
    throw new PartfileError('INVALID_OPTION', `the output "${name}" has another format already`, {
      remedy: 'Give the same format object each time, or another name.',
    });
  }

  reject(details: Readonly<Record<string, string | number | null | undefined>>): void | Promise<void> {
    const rejected = this.#outputs.get(REJECTED) ?? this.#addOutput(REJECTED, 'part', new TextOutputFormat());
    return rejected.write(null, JSON.stringify(details));
  }

  checkOpen(): void {
    this.latch.check();
    if (this.#committing === undefined) return;
    throw new PartfileError('CLOSED', 'the task has been committed', { remedy: 'Write every record before that.' });
  }

  commit(): Promise<CountedReceipt> {
    return (this.#committing ??= this.#finish());
  }

  async close(): Promise<void> {
    await this.commit();
  }

  abort(): Promise<void> {
    return this.cancel(new PartfileError('CLOSED', 'the task was aborted'));
  }

  /** Aborts, so that later calls fail with `reason`. */
  cancel(reason: PartfileError): Promise<void> {
    this.latch.trip(reason);
    return (this.#aborting ??= this.#giveUp());
  }

  #addOutput<OK, OV>(name: string, baseName: string, format: FileOutputFormat<OK, OV>): CountedOutput<OK, OV> {
    checkFormat(format);
    let writer: OutputWriter<OK, OV>;
    try {
      writer = openOutputWriter(format, this.#servicesFor(name, baseName, format));
    } catch (error) {
      throw toPartfileError(error, 'USER_CODE_FAILED', 'reading what the format declares failed');
    }
    const output = new CountedOutput(format, writer, this, this.#setup.resources);
    this.#outputs.set(name, output);
    return output;
  }

  #servicesFor<OK, OV>(name: string, baseName: string, format: FileOutputFormat<OK, OV>): TaskServices {
    const { resources } = this.#setup;
    const isRejected = name === REJECTED;
    const aside = isRejected ? this.#setup.rejected : undefined;
    const committer = aside ? (this.#rejectedCommitter = aside.openAttempt(this.#context.task)) : this.#setup.committer;
    // Rejected records never replace those of another job.
    const isHidden = isRejected && !aside;
    const layout = recordedLayoutOf(format);
    return {
      context: this.#context,
      budget: resources.budget,
      cores: resources.cores,
      job: resources.setting,
      latch: this.latch,
      warn: resources.setting.warn,
      output: name === '' || aside ? undefined : name,
      baseName,
      uniqueSuffix: aside?.id ?? this.#setup.uniqueSuffix,
      tableOf: (file) => resources.tables.tableOf(file, layout),
      createFile: (path, describe, mayBeRenamed) => {
        const create = (): ByteSink =>
          committer.createFile(isHidden ? `${REJECTED}/${path}` : path, describe, mayBeRenamed || isHidden);
        const sink = resources.admit(path, create);
        this.#files++;
        return sink;
      },
      onGiveUp: () => {
        this.#files--;
        resources.dismiss(1);
      },
    };
  }

  async #finish(): Promise<CountedReceipt> {
    const outputs = [...this.#outputs];
    try {
      this.latch.check();
      for (const [, { writer }] of outputs) await writer.close();
      const sealed = await this.#setup.committer.finish();
      this.rejectedReceipt = await this.#rejectedCommitter?.finish();
      this.latch.check();
      const replaced = outputs.reduce((sum, [, { writer }]) => sum + writer.replaced, 0);
      const records = Object.fromEntries(outputs.map(([name, output]) => [name, output.writer.records]));
      const elsewhere = this.#rejectedCommitter && { rejectedTo: this.#setup.resources.setting.rejected!.display };
      const receipt = { ...sealed, counts: { replaced, records, ...elsewhere } };
      await this.#setup.onEnd?.(receipt);
      return receipt;
    } catch (error) {
      const failure = this.latch.trip(error);
      await this.#discard();
      throw failure;
    }
  }

  async #giveUp(): Promise<void> {
    // A commit under way sees the latch, and cleans up by itself.
    const hasFailed = await this.#committing?.then(
      () => false,
      () => true,
    );
    if (!hasFailed) await this.#discard();
  }

  async #discard(): Promise<void> {
    for (const { writer } of this.#outputs.values()) await writer.abort();
    await this.#setup.committer.discard();
    await this.#rejectedCommitter?.discard();
    this.#setup.resources.dismiss(this.#files);
    this.#files = 0;
    await this.#setup.onEnd?.(undefined);
  }
}

export function checkOutputName(name: string): void {
  if (typeof name === 'string' && OUTPUT_NAME.test(name) && name !== 'part') return;
  throw new PartfileError('INVALID_OPTION', `"${name}" cannot name an output`, {
    remedy: 'Use only letters and digits, and not "part".',
  });
}
