import { PartfileError } from '../../base/public.js';
import { TextReader, type FormatInput, type TextReaderSetup } from '../../input/public.js';
import { FieldKind, RowBuilder, type Row } from '../../record/public.js';
import { CsvParser } from './csv-parser.js';
import { sniffCsv, type CsvShape } from './csv-sniffer.js';
import { withoutExcelGuard } from './excel.js';
import { nullRowsReader } from './null-rows.js';

const SAMPLE_SIZE = 64 << 10;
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
  const nullValue = layout?.nullValue as string | undefined;
  const parser = new CsvParser(options.maxRecordSize, { delimiter, backslashEscapes, nullValue });
  return TextReader.open(input, parser, { ...found, mend: menderFor(input, backslashEscapes) });
}

async function sniff(input: FormatInput, backslashEscapes: boolean): Promise<CsvShape> {
  const declaration = SEPARATOR_LINE.exec((await input.sample()).toString('utf8', 0, 1024));
  if (declaration) await input.skipLines(1);
  const sample = await input.sample();
  return sniffCsv(sample.subarray(0, SAMPLE_SIZE), {
    delimiter: input.options.delimiter ?? declaration?.[2] ?? input.delimiter,
    backslashEscapes,
    seeksTitle: input.hasHeader && input.options.skipLines === undefined,
    isWhole: (await input.text()).isWhole && sample.length <= SAMPLE_SIZE,
  });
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
  return bytes.toString('utf8', starts[index], ends[index]).replace(/\\(["\\])/g, '$1');
}

/** Whether a row is `""` and then only nulls. */
function hasOnlyEmptyStart({ starts, ends, kinds, length }: Row): boolean {
  return starts[0] === ends[0] && kinds.subarray(1, length).every((kind) => kind === FieldKind.Null);
}
