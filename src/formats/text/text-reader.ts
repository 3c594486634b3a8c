import { PartfileError } from '../../base/public.js';
import { LineParser, TextReader, type FormatInput } from '../../input/public.js';
import type { LineOptions } from '../../writer/public.js';
import { DumpParser } from './dump-parser.js';
import { PatternParser } from './pattern-parser.js';

const SAMPLE_SIZE = 64 << 10;
const HIVE_DELIMITER = '\x01';

export function openText(input: FormatInput): Promise<TextReader> {
  const { maxRecordSize, pattern, inputNull } = input.options;
  if (pattern !== undefined) {
    const parser = new PatternParser(maxRecordSize, pattern);
    return TextReader.open(input, parser, { names: parser.names, isExcerpted: true });
  }
  if (hasEscapes(input) || inputNull !== undefined) return openDump(input);
  checkPartitionFits(input);
  return TextReader.open(input, new LineParser(maxRecordSize, input.delimiter!, input.layout as LineOptions));
}

/** Escaped line breaks are undone only on request, but a file whose separators are escaped cannot be read otherwise. */
export function hasEscapes({ options, layout }: FormatInput): boolean {
  return options.escape === 'backslash' || layout?.escapesSeparator === true;
}

/** The field that stands for null in a file of lines. */
export function nullOf(input: FormatInput): string | undefined {
  const { options, layout } = input;
  const isDump = layout ? layout.escapesSeparator === true : hasEscapes(input);
  return options.inputNull ?? (layout?.nullValue as string | undefined) ?? (isDump ? '\\N' : undefined);
}

/** Every row of a dump is a record. Only where it has several columns is an empty line none. */
async function openDump(input: FormatInput): Promise<TextReader> {
  const { layout, options } = input;
  const sample = (await input.sample()).toString('utf8', 0, SAMPLE_SIZE);
  const isHives = !layout && options.delimiter === undefined && /^[^\r\n]*/.exec(sample)![0].includes(HIVE_DELIMITER);
  const delimiter = isHives ? HIVE_DELIMITER : input.delimiter!;
  const recordedEndings = layout?.lineEnding ? [layout.lineEnding as string] : undefined;
  const parser = new DumpParser(options.maxRecordSize, {
    delimiter,
    endings: recordedEndings ?? (hasEscapes(input) ? endingsIn(sample, input) : undefined),
    hasEscapes: hasEscapes(input),
    nullValue: nullOf(input),
  });
  return TextReader.open(input, parser, {
    keepsBlank: sample.includes(delimiter) ? 'delimited' : 'all',
    mend: (row) => parser.unescaped(row),
  });
}

/** MySQL leaves a CR in a value as it is, so CR ends a record only where the file shows that. */
function endingsIn(sample: string, { name, options }: FormatInput): string[] {
  const unescaped = sample.replace(/\\(?:\r\n|[^])/g, '.');
  const [hasLf, hasCrLf] = [/(?<!\r)\n/.test(unescaped), unescaped.includes('\r\n')];
  if (hasLf && hasCrLf) {
    options.onNotice?.(
      `${name}: only some lines end with CRLF, so that CR is kept in the last field, as MySQL means it. If it is no data, convert the line endings first.`,
    );
  }
  return hasLf ? ['\n'] : hasCrLf ? ['\r\n', '\n'] : unescaped.includes('\r') ? ['\r\n', '\r', '\n'] : ['\n'];
}

function checkPartitionFits({ partition, delimiter }: FormatInput): void {
  const misfit = partition.find(([, value]) => value !== null && (value.includes(delimiter!) || /[\r\n]/.test(value)));
  if (misfit === undefined) return;
  throw new PartfileError('INVALID_INPUT', `the value of ${misfit[0]} holds the delimiter or a line break`, {
    remedy: 'Plain lines cannot take it back as a field. Leave it out with `partitions: false`.',
  });
}
