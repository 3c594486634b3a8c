import type { Semaphore } from '../base/pool.js';
import type { ByteSink } from '../bytes/sink.js';
import type { Encoder } from '../charset/charset.js';
import { EncodedOutput } from '../file/encoded-output.js';
import type { FileSettings } from '../file/file-settings.js';
import { TextEncoding } from '../file/text-encoding.js';
import type { FileName } from '../record/file-facts.js';
import { FileWriter, type WriterSettings } from '../writer/file-writer.js';
import type { MeasuredWriter } from '../writer/record-writer.js';
import { WrappedWriter } from '../writer/wrapped-writer.js';
import { traitsOf } from './declarations.js';
import type { FileOutputFormat } from './file-output-format.js';

/** What the files of a format share with those of the other formats in a task. */
export type Surroundings = Omit<FileSettings, 'encoding' | 'codec' | 'level' | 'isCodecInside'> & {
  onGiveUp?: () => void;
};

/** Stacks the layers for each file of one format: a user's layer, the format's writer, the charset and the codec. */
export class FormatFiles<K, V> {
  readonly #format: FileOutputFormat<K, V>;
  readonly #settings: WriterSettings<K, V>;

  constructor(format: FileOutputFormat<K, V>, surroundings: Surroundings) {
    const { budget, cores, job, latch, warn, tableOf, existing, onGiveUp } = surroundings;
    const { charset, unmappable, codec, level, deliver } = format.formatSettings;
    // No charset uses a byte below the digits within another character.
    const characters = [...new Set(format.structuralCharacters)].filter((it) => it >= '0' && it <= '~').join('');
    this.#format = format;
    this.#settings = {
      encoding: new TextEncoding(charset, unmappable).watch({ characters, warn }),
      codec,
      level,
      isCodecInside: Boolean(traitsOf(format).codecInside),
      createWriter: (out) => format.createRecordWriter(out),
      deliver,
      budget,
      cores,
      job,
      latch,
      warn,
      tableOf,
      existing,
      onGiveUp,
    };
  }

  /** How many characters have been replaced. */
  get replaced(): number {
    return this.#settings.encoding.replaced;
  }

  get encoder(): Encoder {
    return this.#settings.encoding.encoder;
  }

  get cores(): Semaphore | undefined {
    return this.#settings.cores;
  }

  /** Opens a file over one sink for each of the format's members. Unless it `keepsEmpty`, it needs a record to stay. */
  open(sinks: readonly ByteSink[], keepsEmpty: boolean, name?: FileName): FileWriter<K, V> {
    const outputs = sinks.map((sink) => new EncodedOutput(sink, this.#settings, name));
    if (outputs.length > 1) {
      const members = new Map(this.#format.members.map((member, index) => [member, outputs[index]]));
      for (const output of outputs) output.members = members;
    }
    return new FileWriter(outputs[0], this.#settings, keepsEmpty);
  }

  /** A file's writer behind the layer of the option `wrap`, if that is given. */
  wrapped(file: MeasuredWriter<K, V>, path: string | undefined): MeasuredWriter<K, V> {
    const { options } = this.#format.formatSettings;
    return options.wrap ? new WrappedWriter(file, options.wrap.bind(options), path, this.#settings.latch) : file;
  }
}
