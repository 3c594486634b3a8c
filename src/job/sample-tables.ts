// If version 1 or another program wrote a directory, its state lists no tables. They are then found from one file of each.
import { isUtf8 } from 'node:buffer';
import type { Charset } from '../charset/charset.js';
import { isPlainlyUtf8 } from '../charset/evidence.js';
import { Catalog, pathFrom } from '../commit/manifest/catalog.js';
import { isHidden } from '../commit/reserved-paths.js';
import type { OutputFile } from '../commit/committer.js';
import { Output } from '../commit/output.js';
import { NOT_UTF_8 } from '../commit/manifest/table-warnings.js';
import { belongsToTable, MOST_TABLES, tableRecordOf, type TableRecord } from '../commit/manifest/tables.js';
import { hasCode, unlessFailing, type ErrorCode } from '../base/errors.js';
import type { Location } from '../fs/location.js';
import { foreignTableNameOf, inReadingOrder, tableNameOf } from '../path/series.js';
import { builtInFormats } from '../formats/public.js';
import { childOf } from '../fs/places.js';
import type { InputFile } from '../input/input-file.js';
import { typeExtensionOf } from '../input/open-content.js';
import { closeRecords, formatByName, openInput, openRecords } from '../kit/open-input.js';

const SAMPLE_SIZE = 64 << 10;
const BINARY_FORMATS: readonly string[] = ['parquet', 'orc', 'avro'];
/** A file that cannot be read says nothing about its table, and is no reason for a job to fail. */
const UNREADABLE: ErrorCode[] = [
  ...(['INVALID_INPUT', 'AMBIGUOUS_INPUT', 'INVALID_RECORD', 'INVALID_OPTION', 'CORRUPT_DATA'] as const),
  ...(['UNSUPPORTED', 'NOT_FOUND', 'ACCESS_DENIED', 'MISSING_DEPENDENCY'] as const),
];

/** `charset` is tried on another program's file that is not UTF-8. */
export async function sampleTables(directory: Location, charset: Charset | undefined): Promise<TableRecord[]> {
  const snapshot = await new Catalog().at(directory);
  const output = new Output(directory);
  const entries = snapshot?.state
    ? [...snapshot.entries.values()]
    : inReadingOrder((await output.walk(isHidden)).map((path) => ({ path, inherited: true as const })));
  const samples = new Map<string, Sample>();
  for (const entry of entries) {
    const recorded = 'inherited' in entry ? undefined : entry;
    const name = recorded ? belongsToTable(recorded) && tableNameOf(recorded) : foreignTableNameOf(entry.path);
    if (!name || samples.has(name)) continue;
    const location = childOf(directory, entry.path);
    // A pipe has no size, and reading it would never end.
    const size = recorded?.bytes ?? (await output.stat(entry.path))?.size;
    if (size)
      samples.set(name, {
        name: location.display,
        location,
        size,
        recorded,
        partition: [],
        read: () => location.fs.read(location.path),
      });
    if (samples.size === MOST_TABLES) break;
  }
  const tables: TableRecord[] = [];
  await output.each(samples, async ([name, input], index) => {
    const path = pathFrom(directory.path, input.location!.path);
    const described = input.recorded
      ? recordedTable(input)
      : unlessFailing(foreignTable(input, charset), ...UNREADABLE);
    tables[index] = { settings: {}, ...(await described), name, path };
  });
  return tables;
}

type Sample = InputFile & { readonly recorded?: OutputFile };
type Description = Omit<TableRecord, 'name' | 'path'>;

async function headerOf(
  input: InputFile,
  charset: Charset | undefined,
): Promise<{ names: readonly string[] | undefined; delimiter?: string } | undefined> {
  try {
    const file = await openRecords(input, { formats: builtInFormats, charset });
    await closeRecords(file);
    return file.format.binary ? undefined : { names: file.reader.names, delimiter: file.reader.row.delimiter };
  } catch (error) {
    if (hasCode(error, ...UNREADABLE)) return undefined;
    throw error;
  }
}

async function recordedTable(input: Sample): Promise<Description> {
  const table = tableRecordOf(input.recorded!);
  const lacksColumns = table.columns === undefined && table.settings.header === 'present';
  return lacksColumns ? { ...table, columns: (await headerOf(input, undefined))?.names } : table;
}

async function foreignTable(input: InputFile, ownCharset: Charset | undefined): Promise<Description> {
  const extension = typeExtensionOf(input.name).slice(1);
  if (BINARY_FORMATS.includes(extension)) return { settings: { format: extension } };
  const { content, format: found } = await openInput(input, { formats: builtInFormats });
  const head = await content.bytes.peek(SAMPLE_SIZE).finally(() => content.close());
  if (found.binary) return { settings: { format: found.name } };
  const lines = head.subarray(0, head.lastIndexOf(0x0a) + 1);
  const charset = !isUtf8(lines) ? NOT_UTF_8 : isPlainlyUtf8(lines) ? 'UTF-8' : undefined;
  const format = formatByName(input.name, builtInFormats)?.name;
  const header = format === 'csv' ? await headerOf(input, charset === NOT_UTF_8 ? ownCharset : undefined) : undefined;
  const delimiter = (header?.names?.length ?? 0) > 1 ? JSON.stringify(header!.delimiter) : undefined;
  return { settings: { format, charset, delimiter }, columns: header?.names, isGuessed: true };
}
