import { listFiles } from '../index.js';
import type { Arguments } from './arguments.js';
import { counted, printLines, report, sized } from './terminal.js';

const HEADINGS: readonly string[] = ['records', 'bytes', 'charset', 'codec', 'path'];
/** The first columns hold numbers, and are set flush right. */
const NUMBER_COLUMNS = 2;

export async function ls(args: Arguments): Promise<void> {
  const files = await listFiles(args.operands[0]);
  if (!args.has('json') && files.length > 0) {
    const rows = files.map(({ records, bytes, charset, codec, path }) =>
      [records, bytes, charset, codec, path].map((cell) => String(cell ?? '-')),
    );
    await printLines(aligned([HEADINGS, ...rows]));
  }
  const total = (what: 'records' | 'bytes'): number => files.reduce((sum, file) => sum + (file[what] ?? 0), 0);
  const unknown = files.filter(({ records }) => records === null).length;
  const others = unknown === 0 ? '' : ` No manifest describes ${counted(unknown, 'file')} of these.`;
  await report(
    args,
    files,
    `${counted(total('records'), 'record')} in ${counted(files.length, 'file')} (${sized(total('bytes'))}).${others}`,
  );
}

function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = HEADINGS.map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  const padded = (cell: string, column: number): string =>
    column < NUMBER_COLUMNS
      ? cell.padStart(widths[column])
      : column < HEADINGS.length - 1
        ? cell.padEnd(widths[column])
        : cell;
  return rows.map((row) => row.map(padded).join('  '));
}
