import { PartfileError } from '../../base/errors.js';
import { closeRecords, openRecords, type OpenRecords } from '../../kit/open-input.js';
import { withRecords, type FoundInput } from '../find/find-inputs.js';
import { findSources, type InputSource } from '../find/sources.js';
import { inputNameOf } from '../format-names.js';
import type { ReadSettings } from '../input-options.js';
import { interruptible } from './interruptible.js';

/** This stands in for a directory without files. */
const NOTHING: FoundInput = { name: 'the input', size: 0, partition: [], read: async function* () {} };

/** The rows of the input that were no records. */
export interface PassedOver {
  /** How many blank rows of the input were passed over. */
  readonly blankRows: number;
  /** How many rows were passed over because they repeat the columns' names, if any were. */
  readonly repeatedHeaders?: number;
}

/** The inputs of one conversion, as files of one kind with their fields in one order. */
export class Source {
  readonly inputs: readonly FoundInput[];
  /** The first file that has anything in it, which decides the format and the fields. Failing that, it is the last. */
  first!: OpenRecords;
  readonly passedOver: { -readonly [Name in keyof PassedOver]: number } = { blankRows: 0 };
  /** Whether what has been read ends with a line feed. */
  endsWithLine: boolean = true;
  readonly #settings: ReadSettings;
  readonly #signal: AbortSignal | undefined;
  readonly #size: number;
  #opened: number = 0;
  #bytesRead: number = 0;
  #isStarted: boolean = false;

  private constructor(inputs: readonly FoundInput[], settings: ReadSettings, signal: AbortSignal | undefined) {
    this.inputs = inputs;
    this.#settings = settings;
    this.#signal = signal;
    this.#size = inputs.reduce((sum, { size, location }) => sum + (location ? size : NaN), 0);
  }

  /** `check` sees the files before any is opened. */
  static async open(
    sources: readonly InputSource[],
    settings: ReadSettings,
    signal: AbortSignal | undefined,
    check: (found: readonly FoundInput[]) => Promise<void>,
  ): Promise<Source> {
    const found = withRecords(await findSources(sources, settings));
    await check(found);
    const source = new Source(found.length > 0 ? found : [NOTHING], settings, signal);
    source.first = await source.#openNext();
    while (source.isEmpty && source.#opened < source.inputs.length) {
      await closeRecords(source.first);
      source.first = await source.#openNext();
    }
    return source;
  }

  get isEmpty(): boolean {
    return this.first.reader.isEmpty === true;
  }

  /** What the path hooks call the first file. A stream has no such name. */
  get inputFile(): string | undefined {
    return this.first.file.location && this.first.file.name;
  }

  /** How much has been read, from 0 to 1. It is undefined for a stream. */
  get shareRead(): number | undefined {
    return this.#size > 0 ? Math.min(this.#bytesRead / this.#size, 1) : undefined;
  }

  /** Gives each file in turn, and closes it afterwards. */
  async *files(): AsyncGenerator<OpenRecords> {
    this.#isStarted = true;
    for (let input = this.first; ; input = await this.#openNext()) {
      try {
        if (input !== this.first && !input.reader.isEmpty) alignWith(this.first, input);
        if (!input.reader.isEmpty) yield input;
      } finally {
        const { blankRows = 0, repeatedHeaders } = input.reader;
        this.passedOver.blankRows += blankRows;
        if (repeatedHeaders) this.passedOver.repeatedHeaders = (this.passedOver.repeatedHeaders ?? 0) + repeatedHeaders;
        await closeRecords(input);
      }
      if (this.#opened === this.inputs.length) return;
    }
  }

  /** Releases the first file, if `files` has not taken it over. */
  async close(): Promise<void> {
    if (!this.#isStarted) await closeRecords(this.first);
  }

  #openNext(): Promise<OpenRecords> {
    const found = this.inputs[this.#opened++];
    const readRange =
      found.readRange && ((start: number, end: number) => this.#watched(found.readRange!(start, end), false));
    const drains = this.#settings.live === true && found.size === 0;
    return openRecords({ ...found, read: () => this.#watched(found.read(), drains), readRange }, this.#settings);
  }

  async *#watched(chunks: AsyncIterable<Uint8Array>, drains: boolean): AsyncGenerator<Uint8Array> {
    for await (const chunk of this.#signal ? interruptible(chunks, this.#signal, drains) : chunks) {
      this.#bytesRead += chunk.length;
      this.endsWithLine = chunk.at(-1) === 0x0a;
      yield chunk;
    }
  }
}

/** Has a file give its fields in the order of the first, and refuses one of another kind. */
export function alignWith(first: OpenRecords, { file, format, reader }: OpenRecords): void {
  const [kind, firstKind] = [kindOf({ format, reader }), kindOf(first)];
  const refusal = (reason: string, remedy: string): PartfileError =>
    new PartfileError('INVALID_INPUT', reason, { path: file.name, remedy });
  if (kind !== firstKind) {
    throw refusal(
      `this is ${kind}, but ${first.file.name} is ${firstKind}`,
      'Choose the files of one kind with a glob, or name their format with `inputFormat`.',
    );
  }
  const { names } = first.reader;
  if (names === undefined) return;
  if (reader.alignTo) return reader.alignTo(names, first.file.name);
  if (names.join() === reader.names?.join()) return;
  throw refusal(
    `its fields are ${reader.names?.join(', ')}, but those of ${first.file.name} are ${names.join(', ')}`,
    'Read them in separate jobs.',
  );
}

function kindOf({ format, reader }: Pick<OpenRecords, 'format' | 'reader'>): string {
  const separatedBy = reader.row.syntax === 'lines' ? ` separated by ${JSON.stringify(reader.row.delimiter)}` : '';
  return reader.kind ?? `${inputNameOf(format)}${separatedBy}${reader.names ? ' with field names' : ''}`;
}
