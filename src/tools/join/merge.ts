import { abortedBy, PartfileError } from '../../base/errors.js';
import { renaming, withRemedyRespelt, type Respelling } from '../../base/option-names.js';
import { checkOptionNames } from '../../base/options.js';
import { warnOnce, type Warn, type WarningOptions } from '../../base/warnings.js';
import type { ByteSink } from '../../bytes/sink.js';
import { resolveCharset } from '../../charset/registry.js';
import type { Codec } from '../../codec/codec.js';
import { codecForPath, resolveCodec } from '../../codec/registry.js';
import { Catalog, parentLocation } from '../../commit/manifest/catalog.js';
import { replaceFile } from '../../commit/single-file/replace-file.js';
import { resolveLocation, type Location } from '../../fs/location.js';
import type { InputFile } from '../../input/input-file.js';
import type { FormatOptions } from '../../kit/format-options.js';
import { openInput, type OpenInput } from '../../kit/open-input.js';
import { withRecords } from '../find/find-inputs.js';
import { findSources } from '../find/sources.js';
import { inputNameOf } from '../format-names.js';
import { checkedSettings, type InputOptions, type ReadSettings, type WithFormatOptions } from '../input-options.js';
import { checkRewritesExactly, encodingOf, joinOf, RecordJoiner } from './record-joiner.js';
import { TextJoiner } from './text-joiner.js';

/** The options of {@link merge}. By default the charset is that of the first input, and the file's name gives the codec. */
export interface MergeOptions
  extends Pick<FormatOptions, 'charset' | 'unmappable' | 'codec' | 'level'>, WarningOptions {
  /** How the inputs are read. */
  input?: WithFormatOptions<Omit<InputOptions, 'fileSystem'>>;
  /** Replaces the file if it exists, once the new one is whole. */
  overwrite?: boolean;
  /** Syncs the file before it is published. True by default. */
  sync?: boolean;
  /** The file system that plain paths are on. The local one by default. */
  fileSystem?: InputOptions['fileSystem'];
  /** Cancels the merge, which then leaves nothing behind. */
  signal?: AbortSignal;
}

/** What {@link merge} has written. */
export interface MergeResult {
  /** How many files were joined. */
  readonly files: number;
  /** The size of the result. */
  readonly bytes: number;
  /** How many characters the option `unmappable` has replaced. */
  readonly replaced: number;
}

interface Merger {
  readonly writer: { readonly replaced: number; abort(): Promise<void> } | undefined;
  add(open: OpenInput): Promise<void>;
  close(): Promise<void>;
}

const AS_MERGE_OPTIONS: Respelling = renaming({
  inputFormat: 'input.format',
  inputCharset: 'input.charset',
  inputCodec: 'input.codec',
});
const OPTION_NAMES = [
  'charset',
  'unmappable',
  'codec',
  'level',
  'input',
  'overwrite',
  'sync',
  'fileSystem',
  'signal',
  'onWarning',
];

/**
 * Joins files into one valid file, with one header, one byte-order mark and one compressed stream. The values of
 * Hive directories become fields again. The file appears whole or not at all.
 *
 * @example
 * ```ts
 * await merge('out', 'orders.csv.gz', { charset: 'GBK' });
 * ```
 */
export async function merge(
  paths: string | URL | readonly (string | URL)[],
  file: string | URL,
  options: MergeOptions = {},
): Promise<MergeResult> {
  checkOptionNames(options, OPTION_NAMES);
  const settings = {
    keepBlankRows: true,
    ...checkedSettings({ ...options.input, fileSystem: options.fileSystem }, [], AS_MERGE_OPTIONS),
  };
  const target = await resolveLocation(file, options.fileSystem);
  const found = await findSources([paths].flat(), settings);
  await checkTarget(target, found, options.overwrite === true);
  const inputs = withRecords(found);
  if (inputs.length === 0)
    throw new PartfileError('NOT_FOUND', 'there is no file to merge', { remedy: 'Check the path.' });

  const stored = await replaceFile(target, options.sync !== false);
  let bytes = 0;
  const sink: ByteSink = {
    ...stored,
    write(chunk) {
      if (options.signal?.aborted) throw abortedBy(options.signal);
      bytes += chunk.length;
      return stored.write(chunk);
    },
  };
  let merger: Merger | undefined;
  let firstKind: string | undefined;
  try {
    for (const input of inputs) {
      const open = await openInput(input, settings);
      try {
        const kind = kindOf(open, inputs.length === 1);
        if (kind !== (firstKind ??= kind)) throw unlike(input, kind, inputs[0], firstKind);
        merger ??= await startMerger(sink, target, open, options, settings, inputs.length === 1);
        if (merger instanceof RecordJoiner) await checkRewritesExactly(input, open.format, settings);
        await merger.add(open);
      } finally {
        await open.content.close();
      }
    }
    await merger!.close();
    return { files: found.length, bytes, replaced: merger!.writer!.replaced };
  } catch (error) {
    await merger?.writer?.abort();
    await stored.abort();
    throw withRemedyRespelt(error, AS_MERGE_OPTIONS);
  }
}

async function checkTarget(target: Location, inputs: readonly InputFile[], overwrites: boolean): Promise<void> {
  const { fs, path, display } = target;
  const status = await fs.stat(path);
  if (status?.type === 'directory' || (status && !overwrites)) {
    const remedy = status.type === 'directory' ? 'Name a file.' : 'Choose another name, or give `overwrite: true`.';
    throw new PartfileError('OUTPUT_EXISTS', `a ${status.type} of this name exists`, { path: display, remedy });
  }
  const isInput = inputs.some(({ location }) => location?.path === path && location.fs.name === fs.name);
  const output = await new Catalog().innermost(parentLocation(target));
  if (!isInput && output === undefined) return;
  const reason = isInput ? 'this is one of the files to merge' : `this lies in the output ${output!.output.root}`;
  throw new PartfileError('INVALID_PATH', `${reason}, whose records would then be read twice`, {
    path: display,
    remedy: 'Put the file somewhere else, or use "partfile compact" to join files in place.',
  });
}

/** Says in words what kind a file is. Only files of one kind make a valid file together. */
function kindOf({ file, format, content }: OpenInput, isAlone: boolean): string {
  const isUnknown = content.isRecorded && !content.layout && !content.isFormatGiven && !format.binary;
  if (isUnknown && !isAlone) {
    throw new PartfileError('UNSUPPORTED', 'it is in a custom format, which may have a header or a trailer', {
      path: file.name,
      remedy: 'Give its definition as `inputFormat`. If the files can be put end to end, give `inputFormat: "lines"`.',
    });
  }
  if (joinOf(format) === 'never' && (!isAlone || format.binary || content.partition.length > 0)) {
    throw new PartfileError('UNSUPPORTED', `files of the format ${format.name} cannot be joined`, {
      path: file.name,
      remedy: 'Write their records again with one task.',
    });
  }
  const separatedBy = 'delimiter' in content.dialect ? ` separated by ${JSON.stringify(content.delimiter ?? ',')}` : '';
  return `${inputNameOf(format)}${content.hasHeader ? ' with a header' : separatedBy}`;
}

function unlike(input: InputFile, kind: string, first: InputFile, firstKind: string): PartfileError {
  return new PartfileError('INVALID_INPUT', `this is ${kind}, but ${first.name} is ${firstKind}`, {
    path: input.name,
    remedy: 'Merge each kind by itself, choosing its files with a glob.',
  });
}

async function startMerger(
  sink: ByteSink,
  target: Location,
  first: OpenInput,
  options: MergeOptions,
  settings: ReadSettings,
  isAlone: boolean,
): Promise<Merger> {
  const { format, content } = first;
  const { level, unmappable } = options;
  const warn = warnOnce(options);
  const own = await encodingOf(first, settings);
  const codec = options.codec ?? (format.codecInside ? own.codec : codecForPath(target.path));
  const encoding = { charset: options.charset ?? own.charset, codec, level, unmappable };
  checkCodecFitsName(resolveCodec(format.codecInside ? 'none' : codec!), target, warn);
  const isCopied = joinOf(format) === 'bytes' || (isAlone && content.partition.length === 0);
  if (format.binary || !isCopied) return new RecordJoiner(sink, encoding, warn);

  const joiner = new TextJoiner(sink, encoding, { isOneTable: true, isAlone, warn });
  const { charset, hadMark } = await content.decoded();
  const keepsMark = hadMark && (resolveCharset(encoding.charset!) === charset || charset.name === 'UTF-8');
  if (keepsMark || content.layout?.excel === true) await joiner.writer.write(null, (out) => out.writeByteOrderMark());
  return joiner;
}

function checkCodecFitsName(codec: Codec, { path, display }: Location, warn: Warn): void {
  const named = codecForPath(path);
  if (path.endsWith(codec.extension || '/') || (named.extension === '' && codec.extension === '')) return;
  if (named.extension === '') {
    return warn(
      `${display} is compressed with ${codec.name}, but Hadoop and Spark go by the name and will read it as it is. End the name with "${codec.extension}".`,
    );
  }
  throw new PartfileError(
    'INVALID_OPTION',
    `Hadoop would read a file of this name as ${named.name}, not ${codec.name}`,
    {
      path: display,
      remedy:
        codec.extension === '' ? `Leave "${named.extension}" out of the name.` : `End it with "${codec.extension}".`,
    },
  );
}
