import { codecForPath, codecNames, resolveCodec } from '../codec/registry.js';
import { openAppendedFile } from '../commit/single-file/append-file.js';
import { abortedBy, PartfileError } from '../base/errors.js';
import type { FileOutputFormat } from '../kit/file-output-format.js';
import { mention } from '../base/option-names.js';
import { outerCodecOf, traitsOf } from '../kit/declarations.js';
import { checkSingleFileFormat, SingleFileWriter } from '../kit/stream-writer.js';
import { resolveLocation, type Location } from '../fs/location.js';
import { checkOptionNames } from '../base/options.js';
import { warnOnce, type WarningOptions } from '../base/warnings.js';
import { checkPair } from '../record/pair.js';
import { inspectExisting } from './existing-file.js';
import type { LocationOptions } from './job-options.js';
import { RecordFeed, type RecordSource } from './record-source.js';

/** The options of {@link appendToFile}. */
export interface AppendOptions extends LocationOptions, WarningOptions {
  /** Syncs the file before it resolves. True by default. */
  sync?: boolean;
  /** Cancels the append, which then leaves the file as it was. */
  signal?: AbortSignal;
}

/** What {@link appendToFile} has added. */
export interface AppendResult {
  /** How many records. */
  readonly records: number;
  /** How many characters the option `unmappable` has replaced. */
  readonly replaced: number;
}

/**
 * Adds records to one file, all or none, and creates it for the first. The header and the byte-order mark are not
 * repeated. A file in another charset or codec, or with another header, is refused. So is a format that writes a
 * trailer, unless it declares itself `appendable`.
 *
 * @example
 * ```ts
 * await appendToFile([[null, 'job done']], 'audit.log', new TextOutputFormat());
 * ```
 */
export async function appendToFile<K, V>(
  pairs: RecordSource<readonly [K, V]>,
  file: string | URL,
  format: FileOutputFormat<K, V>,
  options: AppendOptions = {},
): Promise<AppendResult> {
  const source = new RecordFeed(pairs, options.signal);
  try {
    return await appendWith(file, format, options, (writer) =>
      source.forEach((pair) => writer.write(checkPair(pair)[0], pair[1])),
    );
  } finally {
    source.release();
  }
}

/** Adds to the file what `fill` writes. */
export async function appendWith<K, V>(
  file: string | URL,
  format: FileOutputFormat<K, V>,
  options: AppendOptions,
  fill: (writer: SingleFileWriter<K, V>) => Promise<void>,
): Promise<AppendResult> {
  checkOptionNames(options, ['fileSystem', 'sync', 'signal', 'onWarning']);
  checkSingleFileFormat(format, options);
  const { appendable } = traitsOf(format);
  const { signal } = options;
  const location = await resolveLocation(file, options.fileSystem);
  checkCodec(format, location);
  const { sink, existingBytes } = await openAppendedFile(location, { sync: options.sync !== false, signal });
  let writer: SingleFileWriter<K, V> | undefined;
  try {
    if (existingBytes > 0 && appendable === false) {
      throw new PartfileError('UNSUPPORTED', 'the format declares that its files cannot be added to', {
        path: location.display,
        remedy: 'Add files to a directory with the mode append.',
      });
    }
    const existing = existingBytes > 0 ? await inspectExisting(location, existingBytes, format) : undefined;
    // A file is made only for a record, as an empty snappy or lz4 stream would hide from Hadoop all that follows it.
    const setup = {
      warn: warnOnce(options),
      existing: existing && { ...existing, isAppendable: appendable },
      keepsEmpty: false,
    };
    await fill((writer = new SingleFileWriter(sink, format, setup)));
    if (signal?.aborted) throw abortedBy(signal);
    await writer.close();
    return { records: writer.records, replaced: writer.replaced };
  } finally {
    await (writer ?? sink).abort();
  }
}

function checkCodec<K, V>(format: FileOutputFormat<K, V>, { path, display }: Location): void {
  const codec = outerCodecOf(format);
  const { codecInside, appendable } = traitsOf(format);
  if (codecInside ? !appendable : !(codec.appendable || codec.name === 'none')) {
    const safe = codecNames.filter((name) => resolveCodec(name).appendable);
    const what = codecInside ? 'a file of this format' : `a file compressed with ${codec.name}`;
    throw new PartfileError('UNSUPPORTED', `readers would miss records that are added to ${what}`, {
      path: display,
      remedy: `Add files to a directory with the mode append, or append to text in one of: ${safe.join(', ')}.`,
    });
  }
  const named = codecForPath(path);
  if (codec.extension === '' ? named.extension === '' : path.endsWith(codec.extension)) return;
  throw new PartfileError(
    'INVALID_OPTION',
    `Hadoop would read a file of this name as ${named.name}, not ${codec.name}`,
    {
      path: display,
      remedy:
        codec.extension === '' ? `Give ${mention('codec', named.name)}.` : `End the name with "${codec.extension}".`,
    },
  );
}
