import { PartfileError } from '../../base/errors.js';
import type { LineOptions } from '../../writer/line-writer.js';
import type { InputFile } from '../../tools/find/find-inputs.js';
import type { Peekable } from '../../input/byte-stream.js';
import { DEFAULT_MAX_RECORD_SIZE, type ReadSettings } from '../../input/input-options.js';
import { hasLine } from '../../input/decode.js';
import { CsvParser } from './csv-parser.js';
import { sniffCsv, type CsvShape } from './csv-sniffer.js';
import { JsonParser } from '../jsonl/json-parser.js';
import { LineParser } from '../../input/line-parser.js';
import { CR, LF, type RowParser } from '../../input/row-parser.js';
import { TextFile } from '../../input/text-reader.js';
import { textLayoutOf, typeExtensionOf, type TextLayout } from '../../tools/text-layout.js';

const SAMPLE_SIZE = 64 << 10;
/** The line by which a file tells Excel its delimiter. A spreadsheet that saves it again pads it. */
const SEPARATOR_LINE = /^("?)sep=([^\r\n])\1\2*(?:\r\n?|\n)/i;

/** Finds how the text is laid out, and reads up to its first record. */
export async function openText(input: InputFile, utf8: Peekable, settings: ReadSettings): Promise<TextFile> {
  const layout = textLayoutOf(input, settings);
  const limit = settings.maxRecordSize ?? DEFAULT_MAX_RECORD_SIZE;
  const peek = (): Promise<Buffer> => utf8.peek(SAMPLE_SIZE, settings.live ? hasLine : undefined);
  let skippedLines = await skipLines(utf8, settings.skipLines ?? 0);
  let shape: CsvShape = { delimiter: layout.delimiter ?? ',', titleRows: 0, unusedColumns: 0 };
  let parser: RowParser;
  if (layout.format === 'csv') {
    const { backslashEscapes } = layout;
    if (!layout.recorded) {
      const declaration = SEPARATOR_LINE.exec((await peek()).toString('utf8', 0, 1024));
      if (declaration) skippedLines += await skipLines(utf8, 1);
      const sample = await peek();
      shape = sniffCsv(sample.subarray(0, SAMPLE_SIZE), {
        delimiter: settings.delimiter ?? declaration?.[2] ?? layout.delimiter,
        backslashEscapes,
        seeksTitle: layout.hasHeader && settings.skipLines === undefined,
        isWhole: utf8.isWhole && sample.length <= SAMPLE_SIZE,
      });
    }
    if (shape.delimiter.includes('"')) {
      throw new PartfileError('INVALID_OPTION', 'the delimiter holds a quote', {
        remedy: 'Give --input-format lines.',
      });
    }
    const nullValue = layout.recorded?.nullValue as string | undefined;
    parser = new CsvParser(limit, { delimiter: shape.delimiter, backslashEscapes, nullValue });
  } else if (layout.format === 'jsonl') {
    if (settings.format === undefined && typeExtensionOf(input.name) === 'json') refuseDocument(await peek());
    parser = new JsonParser(limit);
  } else {
    if (settings.partitions !== false) checkPartitionFitsLines(input, layout);
    parser = new LineParser(limit, layout.delimiter!, (layout.recorded ?? {}) as LineOptions);
  }
  parser.startAfter(skippedLines);
  const file = new TextFile(input, layout, utf8, parser, settings);
  if (layout.hasHeader) await file.readHeader(shape.titleRows, shape.unusedColumns);
  return file;
}

/** Returns how many there were. */
async function skipLines(utf8: Peekable, count: number): Promise<number> {
  let skipped = 0;
  while (skipped < count) {
    const head = await utf8.peek(1);
    if (head.length === 0) break;
    const end = head.findIndex((byte) => byte === LF || byte === CR);
    utf8.skip(end < 0 ? head.length : end + 1);
    if (end >= 0) skipped++;
    if (head[end] === CR && (await utf8.peek(1))[0] === LF) utf8.skip(1);
  }
  return skipped;
}

/** An array of objects on one line would pass for one record. */
function refuseDocument(head: Buffer): void {
  if (!/^\s*\[\s*\{/.test(head.toString('latin1', 0, 1024))) return;
  throw new PartfileError('AMBIGUOUS_INPUT', 'this looks like one JSON array, not like one record on each line', {
    remedy: 'Convert it first, for example with: jq -c ".[]". If each line is a record, give --input-format jsonl.',
  });
}

function checkPartitionFitsLines({ partition }: InputFile, { delimiter }: TextLayout): void {
  const misfit = partition.find(([, value]) => value !== null && (value.includes(delimiter!) || /[\r\n]/.test(value)));
  if (misfit === undefined) return;
  throw new PartfileError('INVALID_INPUT', `the value of ${misfit[0]} holds the delimiter or a line break`, {
    remedy: 'Plain lines cannot take it back as a field. Leave it out with --no-partitions (partitions: false).',
  });
}
