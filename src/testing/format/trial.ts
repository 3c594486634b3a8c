import assert from 'node:assert/strict';
import type { OutputFile } from '../../commit/committer.js';
import type { JobOptions } from '../../job/job-options.js';
import { save } from '../../job/save.js';
import { defineFormat, hasReader } from '../../kit/define-format.js';
import type { FileOutputFormat } from '../../kit/file-output-format.js';
import type { FormatDefinition, FormatSpecification } from '../../kit/format-definition.js';
import type { FormatOptions } from '../../kit/format-options.js';
import type { InputSource } from '../../tools/find/sources.js';
import { optionsOfFormat } from '../../tools/format-names.js';
import { readRecords, type ReadOptions } from '../../tools/read-records.js';
import { StrictFileSystem } from '../strict-file-system.js';

export type Pair = readonly [unknown, unknown];

/** Either kind of subject, as the checks see it. */
export interface Subject {
  create(options: FormatOptions): FileOutputFormat;
  readonly format?: FormatDefinition;
  /** The values of the definition's own options. */
  readonly options?: Readonly<Record<string, unknown>>;
  readonly records: readonly Pair[];
  readonly refused?: Pair;
  read?(file: Buffer): unknown;
  readonly binary?: boolean;
}

/** What one job has put into `/out`. Of several members, `files` and `contents` have only the first. */
export interface Saved {
  readonly fileSystem: StrictFileSystem;
  readonly files: readonly OutputFile[];
  readonly contents: readonly Buffer[];
}

/** The ways in which the checks write, read and compare the files of a subject. */
export class Trial {
  readonly subject: Subject;
  readonly records: readonly Pair[];
  /** The definition, which only a check that is listed for definitions may use. */
  readonly format: FormatDefinition;
  readonly hasReader: boolean;
  /** Whether files are compared by their records, and not by their bytes. */
  readonly canRead: boolean;

  constructor(subject: Subject) {
    this.subject = subject;
    this.records = subject.records;
    this.format = subject.format!;
    this.hasReader = subject.format !== undefined && hasReader(subject.format);
    this.canRead = this.hasReader || subject.read !== undefined;
  }

  create(options: FormatOptions = {}): FileOutputFormat {
    return this.subject.create(options);
  }

  async save(format: FileOutputFormat, records: Iterable<Pair> = this.records, job: JobOptions = {}): Promise<Saved> {
    const fileSystem = new StrictFileSystem();
    const report = await save(records, '/out', format, { ...job, fileSystem });
    fileSystem.assertClean();
    const [main] = format.members;
    const files = report.files.filter(({ path }) => main === undefined || path.includes(`/${main}`));
    return { fileSystem, files, contents: files.map(({ path }) => fileSystem.readFile(`/out/${path}`)) };
  }

  /** The files of one job, in the order of their paths. */
  async files(format: FileOutputFormat, records?: readonly Pair[]): Promise<readonly Buffer[]> {
    return (await this.save(format, records)).contents;
  }

  /** The file that a new instance makes of these records alone. */
  async alone(records?: readonly Pair[]): Promise<Buffer> {
    return (await this.files(this.create(), records))[0];
  }

  /** The own options as the tools take them. With `unrecorded`, it leaves out those that a manifest would supply. */
  ownOptions(role: 'input' | 'output', only?: 'unrecorded', format: FormatDefinition = this.format): object {
    const given = this.subject.options ?? {};
    const options = optionsOfFormat(format, role).filter(({ recorded }) => !only || recorded === false);
    return Object.fromEntries(options.map(({ name, declaredAs }) => [name, given[declaredAs]]));
  }

  /** The records of a stream or a file that no manifest describes. */
  readLoose(source: InputSource, options: ReadOptions = {}, format: FormatDefinition = this.format): Promise<Pair[]> {
    return collect(readRecords(source, { ...this.ownOptions('input', undefined, format), format, ...options }));
  }

  /** The records of an output, of which the reader knows only what the manifest tells. */
  async readSaved({ fileSystem }: Pick<Saved, 'fileSystem'>, format: FormatDefinition = this.format): Promise<Pair[]> {
    const options = { ...this.ownOptions('input', 'unrecorded', format), formats: [format], fileSystem };
    const records = await collect(readRecords('/out', options));
    fileSystem.assertClean();
    return records;
  }

  /** The records of these bytes, when they are read as a file. */
  readBytes(file: Buffer, format?: FormatDefinition): Promise<Pair[]> {
    const fileSystem = new StrictFileSystem();
    fileSystem.writeFile(this.loosePath, file);
    return this.readLoose(this.loosePath, { fileSystem }, format).finally(() => fileSystem.assertClean());
  }

  /** The path for a file outside any output. */
  get loosePath(): string {
    return `/file${this.subject.format?.extension ?? ''}`;
  }

  /** The records of a file, or undefined if nothing reads them. */
  async read(file: Buffer): Promise<unknown> {
    return this.subject.read ? this.subject.read(file) : this.hasReader ? this.readBytes(file) : undefined;
  }

  async assertHolds(file: Buffer | undefined, records: readonly Pair[], fault: string): Promise<void> {
    assert.ok(file, `${fault}: a file is missing`);
    const view = async (bytes: Buffer): Promise<unknown> => (await this.read(bytes)) ?? bytes.toString('latin1');
    const expected = this.subject.format && this.canRead ? records : await view(await this.alone(records));
    const hint = this.canRead ? '' : ' (bytes were compared; if they may differ, give the subject a read)';
    await assertGives(view(file), expected, fault + hint);
  }

  /** Holds two files to the same bytes, or to the same records if `again` shows that the bytes vary by themselves. */
  async assertAlike(file: Buffer, model: Buffer, again: () => Promise<Buffer>, fault: string): Promise<void> {
    if (file.equals(model)) return;
    if (!this.canRead || model.equals(await again()))
      assertEqual(file.toString('latin1'), model.toString('latin1'), fault);
    else await assertGives(this.read(file), await this.read(model), fault);
  }

  /** The definition with some of its members replaced. */
  varied(changes: Partial<FormatSpecification>): FormatDefinition {
    const { writes, ...specification } = this.format;
    return defineFormat({ ...specification, ...changes });
  }
}

async function collect(records: AsyncIterable<Pair>): Promise<Pair[]> {
  const all: Pair[] = [];
  for await (const record of records) all.push(record);
  return all;
}

/** As `assert.deepEqual`, but the message has both the fault and the difference. */
export function assertEqual(actual: unknown, expected: unknown, fault: string): void {
  try {
    assert.deepEqual(actual, expected);
  } catch (error) {
    throw new assert.AssertionError({ message: `${fault}\n${(error as Error).message}`, actual, expected });
  }
}

export async function assertGives(work: Promise<unknown>, expected: unknown, fault: string): Promise<void> {
  assertEqual(await orFail(work, fault), expected, fault);
}

/** Puts the fault that it shows in front of a failure. */
export function orFail<T>(work: Promise<T>, fault: string): Promise<T> {
  return work.catch((cause: unknown) => {
    throw new Error(`${fault}\n${String(cause)}`, { cause });
  });
}

/** What the work fails with, or undefined if it succeeds. */
export async function failureOf(work: () => unknown): Promise<Error | undefined> {
  try {
    await work();
    return undefined;
  } catch (error) {
    return error as Error;
  }
}
