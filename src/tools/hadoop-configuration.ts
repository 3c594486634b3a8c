import { resolveCodec } from '../codec/registry.js';
import { PartfileError } from '../base/errors.js';
import { nearMatch } from '../base/suggest.js';
import type { TextFormatOptions } from '../formats/text/text-output-format.js';

/** Each setting's key, then its deprecated one. */
const KEYS = {
  separator: ['mapreduce.output.textoutputformat.separator', 'mapred.textoutputformat.separator'],
  compress: ['mapreduce.output.fileoutputformat.compress', 'mapred.output.compress'],
  codec: ['mapreduce.output.fileoutputformat.compress.codec', 'mapred.output.compression.codec'],
  baseName: ['mapreduce.output.basename'],
  numOfTrailingLegs: ['mapred.outputformat.numOfTrailingLegs'],
  compressionType: ['mapreduce.output.fileoutputformat.compress.type', 'mapred.output.compression.type'],
} as const;
const KNOWN_KEYS: readonly string[] = Object.values(KEYS).flat();
const SPARK_PREFIX = /^spark\.hadoop\./;

/** The options that {@link fromHadoopConfiguration} gives. */
export interface HadoopOptions extends Pick<TextFormatOptions, 'separator' | 'baseName' | 'numOfTrailingLegs'> {
  /** The name of the codec. */
  codec?: string;
  /** For a SequenceFile. */
  compression?: 'none' | 'record' | 'block';
}

/**
 * Turns the keys of a Hadoop job into the options that have the same effect. Keys may carry Spark's `spark.hadoop.`
 * prefix. Other keys are ignored, unless they look like a misspelling of one of these.
 *
 * @example
 * ```ts
 * const options = fromHadoopConfiguration({ 'mapreduce.output.fileoutputformat.compress': true });
 * new TextOutputFormat(options); // writes .deflate files, as Hadoop does
 * ```
 */
export function fromHadoopConfiguration(
  configuration: Readonly<Record<string, string | number | boolean>>,
  format: 'text' | 'sequence' = 'text',
): HadoopOptions {
  const values = new Map(
    Object.entries(configuration).map(([key, value]) => [key.replace(SPARK_PREFIX, ''), `${value}`]),
  );
  for (const key of values.keys()) checkSpelling(key);
  const read = (keys: readonly string[]): string | undefined => keys.map((key) => values.get(key)).find(isGiven);
  const choose = <T extends string>(keys: readonly string[], choices: readonly T[]): T | undefined => {
    const value = read(keys)?.trim().toLowerCase() as T | undefined;
    if (value === undefined || choices.includes(value)) return value;
    throw new PartfileError('INVALID_OPTION', `${keys[0]} is "${value}"`, { remedy: `Use ${choices.join(' or ')}.` });
  };

  const options: HadoopOptions = {};
  if (choose(KEYS.compress, ['true', 'false']) === 'true') {
    const type = format === 'sequence' ? choose(KEYS.compressionType, ['none', 'record', 'block']) : undefined;
    if (format === 'sequence') options.compression = type ?? 'record';
    if (type !== 'none') options.codec = resolveCodec(read(KEYS.codec)?.trim() ?? 'deflate').name;
  }
  const [separator, baseName, legs] = [read(KEYS.separator), read(KEYS.baseName), read(KEYS.numOfTrailingLegs)];
  if (separator !== undefined && format === 'text') options.separator = separator;
  // Only Hadoop's newer API has this key, and its reducers name files `<base>-r-00000`.
  if (baseName !== undefined) options.baseName = `${baseName}-r`;
  if (legs !== undefined) options.numOfTrailingLegs = Number(legs);
  return options;
}

function isGiven(value: string | undefined): boolean {
  return value !== undefined;
}

function checkSpelling(key: string): void {
  if (KNOWN_KEYS.includes(key)) return;
  const match = nearMatch(key, KNOWN_KEYS, 2);
  if (match === undefined) return;
  throw new PartfileError('INVALID_OPTION', `Hadoop has no key "${key}"`, { remedy: `Did you mean "${match}"?` });
}
