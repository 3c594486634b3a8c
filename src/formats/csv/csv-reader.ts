import { PartfileError } from '../../base/public.js';
import { TextReader, type FormatInput, type TextReaderSetup } from '../../input/public.js';
import { FieldKind, RowBuilder, type Row } from '../../record/public.js';
import { CsvParser, type CsvDialect } from './csv-parser.js';
import { sniffCsv, type CsvShape } from './csv-sniffer.js';
import { withoutExcelGuard } from './excel.js';
import { nullRowsReader } from './null-rows.js';

const SAMPLE_SIZE = 64 << 10;
const [QUOTE, BACKSLASH] = [0x22, 0x5c];
/** The line by which a file tells Excel its delimiter. A spreadsheet that saves the file again pads that line. */
const SEPARATOR_LINE = /^("?)sep=([^\r\n])\1\2*(?:\r\n?|\n)/i;

export async function openCsv(input: FormatInput): Promise<TextReader> {
  const { layout, options } = input;
  const backslashEscapes = (options.escape ?? layout?.escape) === 'backslash';
  const { delimiter = ',', ...found } = layout ? { delimiter: input.delimiter } : await sniff(input, backslashEscapes);
  if (delimiter.includes('"')) {
    throw new PartfileError('INVALID_OPTION', 'the delimiter holds a quote', {
      remedy: 'Give `inputFormat: "lines"`.',
    });
  }
  const { maxRecordSize, quotes, inputNull: nullValue = layout?.nullValue as string | undefined } = options;
  const onDoubt = layout || quotes !== undefined ? undefined : doubtAboutQuotes(input, delimiter);
  const parser = new CsvParser(maxRecordSize, { delimiter, backslashEscapes, nullValue, quotes, onDoubt });
  return TextReader.open(input, parser, { ...found, mend: menderFor(input, backslashEscapes) });
}

async function sniff(input: FormatInput, backslashEscapes: boolean): Promise<CsvShape> {
  const declaration = SEPARATOR_LINE.exec((await input.sample()).toString('utf8', 0, 1024));
  if (declaration) await input.skipLines(1);
  const { delimiter, quotes, comment, leftovers, skipLines, onNotice } = input.options;
  const [sample, size] = await sampleOfRows(input);
  return sniffCsv(sample.subarray(0, size), {
    delimiter: delimiter ?? declaration?.[2] ?? input.delimiter,
    backslashEscapes,
    quotes,
    asides: { comment, onLeftover: leftovers === 'keep' ? undefined : () => {} },
    onNotice: (message) => onNotice?.(`${input.name}: ${message}`),
    seeksTitle: input.hasHeader && skipLines === undefined,
    isWhole: (await input.text()).isWhole && sample.length < size,
  });
}

/** The start of the text, and how much of it is to be used. That is more than usual if the first line is very long. */
async function sampleOfRows(input: FormatInput): Promise<[sample: Buffer, size: number]> {
  let [sample, size] = [await input.sample(), SAMPLE_SIZE];
  const lacksRows = (): boolean => !/[\r\n]/.test(sample.toString('latin1', 0, size / 4));
  while (sample.length >= size && size < input.options.maxRecordSize && lacksRows()) {
    sample = await (await input.text()).peek((size *= 4));
  }
  return [sample, size];
}

/**
 * An inch mark at the start of a field opens a quote, and the next one closes it. Files with commas or semicolons are
 * always quoted, and often have such lines by chance, so there this is only told.
 */
function doubtAboutQuotes({ name, options }: FormatInput, delimiter: string): CsvDialect['onDoubt'] {
  let isTold = false;
  return (line, lines) => {
    const reason = `a quoted field joins ${lines} lines, each of which would be a row by itself`;
    const remedy = 'If quotes are plain text here, give `quotes: false`.';
    if (!/^[,;] ?$/.test(delimiter)) {
      throw new PartfileError('AMBIGUOUS_INPUT', reason, { line, remedy: `${remedy} If not, give \`quotes: true\`.` });
    }
    if (!isTold) options.onNotice?.(`${name}, line ${line}: ${reason}. ${remedy}`);
    isTold = true;
  };
}

/** Undoes backslashes, the guards for Excel and the spelling of a row of nulls, if the file has any of these. */
function menderFor({ layout }: FormatInput, backslashEscapes: boolean): TextReaderSetup['mend'] {
  const isNullRow = nullRowsReader(layout?.nullRows);
  const excelGuards = layout?.excel === true;
  if (!isNullRow && !backslashEscapes && !excelGuards) return undefined;
  const builder = new RowBuilder();
  return (row, record) => {
    if (isNullRow && hasOnlyEmptyStart(row) && isNullRow(record)) row.kinds[0] = FieldKind.Null;
    if (!backslashEscapes && !excelGuards) return row;
    builder.start('csv', row.delimiter);
    for (let i = 0; i < row.length; i++) {
      const hasBackslashes = backslashEscapes && row.kinds[i] === FieldKind.CsvEscaped;
      const text = hasBackslashes ? withoutBackslashes(row, i) : excelGuards ? row.get(i)! : null;
      if (text === null) builder.addFrom(row, i);
      else builder.add(excelGuards ? withoutExcelGuard(text) : text);
    }
    return builder.finish(row.names);
  };
}

function withoutBackslashes({ bytes, starts, ends }: Row, index: number): string {
  const text = Buffer.allocUnsafe(ends[index] - starts[index]);
  let length = 0;
  for (let at = starts[index]; at < ends[index]; at++) {
    if (bytes[at] === BACKSLASH && (bytes[at + 1] === QUOTE || bytes[at + 1] === BACKSLASH)) at++;
    text[length++] = bytes[at];
  }
  return text.toString('utf8', 0, length);
}

/** Whether a row is `""` and then only nulls. */
function hasOnlyEmptyStart({ starts, ends, kinds, length }: Row): boolean {
  return starts[0] === ends[0] && kinds.subarray(1, length).every((kind) => kind === FieldKind.Null);
}
