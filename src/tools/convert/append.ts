import { mention } from '../../base/option-names.js';
import { invalidOption } from '../../base/options.js';
import { codecForPath } from '../../codec/registry.js';
import { builtInFormats } from '../../formats/public.js';
import { resolveLocation } from '../../fs/location.js';
import { appendWith, type AppendOptions, type AppendResult } from '../../job/append.js';
import { formatByName, type OpenRecords } from '../../kit/open-input.js';
import type { InputSource } from '../find/sources.js';
import { inputNameOf } from '../format-names.js';
import type { WithFormatOptions } from '../input-options.js';
import { openConversion } from './conversion.js';
import { picked, type ConversionOptions } from './options.js';
import { pump } from './pump.js';
import type { PassedOver } from './source.js';

const OPTION_NAMES: readonly string[] = ['fileSystem', 'sync', 'signal', 'onWarning'];

/**
 * Adds the records of files or streams to one file, all or none, as `partfile append` does. It reads as {@link convert}
 * does and writes as {@link appendToFile} does. By default the file's name gives the codec.
 *
 * @example
 * ```ts
 * const { records } = await appendInputs('today.csv', 'all.csv.gz', { charset: 'GBK' });
 * ```
 */
export async function appendInputs(
  inputs: InputSource | readonly InputSource[],
  file: string | URL,
  options: WithFormatOptions<ConversionOptions & AppendOptions> = {},
): Promise<AppendResult & PassedOver> {
  const { fs, path, display } = await resolveLocation(file, options.fileSystem);
  const named = codecForPath(path);
  const defaults = named.extension === '' ? {} : { codec: named };
  const conversion = await openConversion([inputs].flat(), options, {
    optionNames: OPTION_NAMES,
    output: file,
    signal: options.signal,
    defaults,
  });
  const { source, plan } = conversion;
  try {
    if (source.inputs.some(({ location }) => location?.path === path && location.fs.name === fs.name)) {
      throw invalidOption(`${display} is both an input and the output`, 'Append a copy of it.');
    }
    if (!options.format && !options.inputFormat && !source.isEmpty) checkFitsName(source.first, display);
    const result = await appendWith(file, plan.format, picked(options, OPTION_NAMES), (writer) =>
      pump(conversion, { write: (key, value) => writer.write(key, value), runs: writer }),
    );
    return { ...result, ...source.passedOver };
  } finally {
    await source.close();
  }
}

/** Plain lines that are added to a table may begin with a second header. */
function checkFitsName({ format, file: input }: OpenRecords, file: string): void {
  const named = formatByName(file, builtInFormats);
  if (named === undefined || named === format) return;
  const remedy =
    format.name === 'text'
      ? `Give ${mention('inputFormat', named.name)}, or \`inputFormat: "lines"\` to add the lines as they are.`
      : `Give ${mention('format', named.name)} to convert the records.`;
  throw invalidOption(
    `${input.name} is read as ${inputNameOf(format)}, but ${file} is ${named.name} by its name`,
    remedy,
  );
}
