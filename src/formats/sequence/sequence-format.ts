import { PartfileError } from '../../base/public.js';
import { resolveCodec } from '../../codec/public.js';
import type { FormatOutput } from '../../file/public.js';
import { checkPathKeepsPartition, defineFormat, type FileOutputFormat, type FormatSource } from '../../kit/public.js';
import { JsonRows, type Row } from '../../record/public.js';
import type { FormatWriter } from '../../writer/public.js';
import { MAP_FILE_MEMBERS } from './header.js';
import { openSequence } from './read/open-sequence.js';
import { isSequenceFile } from './read/read-header.js';
import { SequenceReader } from './read/sequence-reader.js';
import { SequenceFileOutputFormat } from './sequence-file-output-format.js';
import type { SequenceFileOptions } from './sequence-options.js';
import { rawWritable, resolveWritable, WRITABLES } from './writables/built-in.js';
import { parserFor, textOfRow } from './writables/from-text.js';
import type { Writable } from './writables/writable.js';

type Options = Omit<SequenceFileOptions<Writable<unknown>, Writable<unknown>>, 'keyType' | 'valueType'>;

/** The options that say how fields of text become a key and a value. */
interface Typing {
  readonly keyType?: string;
  readonly valueType?: string;
  readonly separator?: string;
}

/** The definition of Hadoop's SequenceFiles, which `convert` and `readRecords` know as `sequence`. It reads MapFiles too. */
export const sequenceFormat = defineFormat({
  name: 'sequence',
  options: {
    keyType: {
      type: 'string',
      placeholder: 'TYPE',
      help: 'text, bytes, int, long, double, boolean, ... (text; null without a key)',
    },
    valueType: { type: 'string', placeholder: 'TYPE', help: 'the same for the value (text)' },
    compression: { type: 'string', choices: ['none', 'record', 'block'], help: 'block if there is a codec' },
    separator: { type: 'string', escapes: true, help: 'between the fields of a key or a value' },
  },
  binary: true,
  codecInside: true,
  join: 'records',
  members: MAP_FILE_MEMBERS,
  matches: isSequenceFile,
  rows: 'keyed',
  copiesText(typing, source) {
    const { syntax } = source.reader.row;
    return keepsPairs(typing, source) || syntax === 'jsonl' || (syntax === 'lines' && typing.separator === undefined);
  },
  async open({ bytes, options, name, partition }) {
    return new SequenceReader(await openSequence(bytes, { ...options, name }), partition);
  },
  create({ keyType, valueType, separator, ...options }, source) {
    const typing = { keyType, valueType, separator };
    if (source) return keepsPairs(typing, source) ? copyOf(source, options) : parsedFrom(source, typing, options);
    return new SequenceFileOutputFormat({
      ...options,
      keyType: typeOf(keyType, 'key'),
      valueType: typeOf(valueType, 'value'),
    });
  },
});

/** Writes the pair that a function makes of each row. */
class RowsAsPairs extends SequenceFileOutputFormat<Writable<unknown>, Writable<unknown>> {
  readonly #keyOf: (key: Row | null) => unknown;
  readonly #valueOf: (value: Row) => unknown;

  constructor(
    options: SequenceFileOptions<Writable<unknown>, Writable<unknown>>,
    keyOf: (key: Row | null) => unknown,
    valueOf: (value: Row) => unknown,
  ) {
    super(options);
    this.#keyOf = keyOf;
    this.#valueOf = valueOf;
  }

  override createRecordWriter(out: FormatOutput): FormatWriter<unknown, unknown> {
    const writer = super.createRecordWriter(out);
    return Object.assign(writer, {
      writeRow: (key: Row | null, value: Row) => writer.write(this.#keyOf(key), this.#valueOf(value)),
    });
  }
}

function typeOf(name: string | undefined, role: 'key' | 'value'): Writable<unknown> {
  return resolveWritable(name ?? 'text', `\`${role}Type\``);
}

function keepsPairs({ keyType, valueType, separator }: Typing, source: FormatSource): boolean {
  const isConverted = source.choosesKey || source.choosesValue || (keyType ?? valueType ?? separator) !== undefined;
  return source.reader instanceof SequenceReader && !isConverted;
}

/** The format for pairs of the input's classes. Unless a user's code sees them they stay serialized, so any class will do. */
function copyOf(source: FormatSource, given: Options): FileOutputFormat {
  const current = (): SequenceReader => source.reader as SequenceReader;
  const { sequence } = current();
  const { keyClass, valueClass, metadata, compression, codecClass } = sequence.header;
  checkPathKeepsPartition(source);
  const options = { ...given, metadata, compression: source.isJoin ? undefined : given.compression };
  const keepsCodec =
    options.codec === undefined || (source.isJoin && resolveCodec(options.codec).hadoopClass === codecClass);
  if (keepsCodec && options.compression !== 'none' && compression !== 'none') {
    Object.assign(options, { codec: options.codec ?? sequence.codec, compression: options.compression ?? compression });
  }
  if (!source.isDirect)
    return new SequenceFileOutputFormat({ ...options, keyType: sequence.keyType, valueType: sequence.valueType });
  const types = { keyType: rawWritable(keyClass), valueType: rawWritable(valueClass) };
  return new RowsAsPairs(
    { ...options, ...types },
    () => current().rawKey,
    () => current().rawValue,
  );
}

/** The format that makes typed keys and values from the text of fields. */
function parsedFrom(source: FormatSource, typing: Typing, options: Options): FileOutputFormat {
  const { syntax, delimiter } = source.reader.row;
  const keyType = typeOf(typing.keyType ?? (source.choosesKey ? 'text' : 'null'), 'key');
  const valueType = typeOf(typing.valueType, 'value');
  if (!source.choosesKey && source.isDirect && keyType !== WRITABLES.null) {
    throw new PartfileError('INVALID_OPTION', '`keyType` has no key', { remedy: 'Name its field with `key`.' });
  }
  const joiner = typing.separator ?? (syntax === 'lines' ? delimiter : '\t');
  const [parseKey, parseValue] = [parserFor(keyType, 'key'), parserFor(valueType, 'value')];
  const json = syntax === 'jsonl' && !source.choosesValue ? new JsonRows() : undefined;
  // A key that a hook makes is no reason to drop it, so it goes to the type, which refuses it.
  const takesNoKey = !source.choosesKey && typing.keyType === undefined;
  return new RowsAsPairs(
    { ...options, keyType, valueType },
    (key) => key && (takesNoKey ? textOfRow(key, joiner) : parseKey(textOfRow(key, joiner))),
    (value) => parseValue(json && value.length > 0 ? json.textOf(value) : textOfRow(value, joiner)),
  );
}
