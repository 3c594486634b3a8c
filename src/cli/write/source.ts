import { PartfileError } from '../../base/errors.js';
import { inFile } from '../../input/content.js';
import { withRecords, type InputFile } from '../../tools/find/find-inputs.js';
import { openInput, rowsOf } from '../../tools/open-input.js';
import type { ReadSettings } from '../../input/input-options.js';
import type { SequenceRows } from '../../formats/sequence/read/sequence-reader.js';
import type { TextFile } from '../../input/text-reader.js';
import type { Arguments } from '../arguments.js';
import { inputOptionsFrom, inputsFrom } from '../inputs.js';
import { interruptible } from './interruptible.js';
import { checkOverlap } from './overlap.js';

export type OpenFile = TextFile | SequenceRows;

/** Stands in for a directory without files. */
const NOTHING: InputFile = { name: 'the input', size: 0, partition: [], read: async function* () {} };

/** The inputs of one command, as files of one kind with their fields in one order. */
export class Source {
  readonly inputs: readonly InputFile[];
  /** The first file that has anything in it, which decides the format and the fields. Failing that, the last. */
  first!: OpenFile;
  isEmpty: boolean = true;
  blankRows: number = 0;
  /** Whether what has been read ends with a line feed. */
  endsWithLine: boolean = true;
  readonly #settings: ReadSettings;
  readonly #signal: AbortSignal;
  readonly #size: number;
  #opened: number = 0;
  #bytesRead: number = 0;

  private constructor(inputs: readonly InputFile[], settings: ReadSettings, signal: AbortSignal) {
    this.inputs = inputs;
    this.#settings = settings;
    this.#signal = signal;
    this.#size = inputs.reduce((sum, { size, location }) => sum + (location ? size : NaN), 0);
  }

  static async open(args: Arguments, signal: AbortSignal): Promise<Source> {
    const settings = { ...(await inputOptionsFrom(args)), live: args.has('commit-every') };
    const found = withRecords(await inputsFrom(args.operands, settings));
    await checkOverlap(found, args);
    const source = new Source(found.length > 0 ? found : [NOTHING], settings, signal);
    while (source.isEmpty && source.#opened < source.inputs.length) {
      await source.first?.close();
      ({ file: source.first, isEmpty: source.isEmpty } = await source.#openNext());
    }
    return source;
  }

  /** From 0 to 1, or undefined for a stream. */
  get shareRead(): number | undefined {
    return this.#size > 0 ? Math.min(this.#bytesRead / this.#size, 1) : undefined;
  }

  async *files(): AsyncGenerator<OpenFile> {
    for (let file = this.first, isEmpty = false; ; { file, isEmpty } = await this.#openNext()) {
      try {
        if (file !== this.first && !isEmpty) alignWith(this.first, file);
        if (!isEmpty) yield file;
      } finally {
        this.blankRows += file.blankRows;
        await file.close();
      }
      if (this.#opened === this.inputs.length) return;
    }
  }

  async #openNext(): Promise<{ file: OpenFile; isEmpty: boolean }> {
    const found = this.inputs[this.#opened++];
    const input = { ...found, read: () => this.#read(found) };
    const open = await openInput(input, this.#settings);
    const hasNoText = open.text !== undefined && (await open.text.utf8.peek(1)).length === 0;
    try {
      if (hasNoText) open.text.utf8.check();
    } catch (error) {
      throw inFile(error, input, { line: 1 });
    }
    const file = await rowsOf(open, input, this.#settings);
    const lacksHeader = file.format !== 'sequence' && file.layout.hasHeader && file.names === undefined;
    return { file, isEmpty: hasNoText || lacksHeader };
  }

  async *#read(input: InputFile): AsyncGenerator<Uint8Array> {
    const drains = this.#settings.live === true && input.size === 0;
    for await (const chunk of interruptible(input.read(), this.#signal, drains)) {
      this.#bytesRead += chunk.length;
      this.endsWithLine = chunk.at(-1) === 0x0a;
      yield chunk;
    }
  }
}

function alignWith(first: OpenFile, file: OpenFile): void {
  const [kind, firstKind] = [kindOf(file), kindOf(first)];
  if (kind !== firstKind) {
    throw new PartfileError('INVALID_INPUT', `this is ${kind}, but ${first.input.name} is ${firstKind}`, {
      path: file.input.name,
      remedy: 'Choose the files of one kind with a glob, or name their format with --input-format.',
    });
  }
  if (first.names) file.alignTo(first.names, first.input.name);
}

function kindOf(file: OpenFile): string {
  if (file.format === 'jsonl') return file.format;
  if (file.format === 'sequence') {
    const { keyClass, valueClass } = file.sequence.header;
    return `a SequenceFile of ${keyClass} and ${valueClass}`;
  }
  const separatedBy = file.format === 'lines' ? ` separated by ${JSON.stringify(file.delimiter)}` : '';
  return `${file.format}${separatedBy}${file.names ? ' with field names' : ''}`;
}
