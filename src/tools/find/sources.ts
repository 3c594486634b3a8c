import { PartfileError } from '../../base/errors.js';
import type { InputSettings } from '../../kit/open-input.js';
import { findInputs, type FindOptions, type FoundInput } from './find-inputs.js';
import { withoutLeftovers, withRotatedTypes } from './leftovers.js';
import { withAllColumns } from './union.js';

/** Bytes that come from no file. The extension of `name` may tell their format and codec. */
export interface NamedStream {
  /** What messages call them. */
  readonly name: string;
  /** Gives the bytes. It is called at most once. */
  read(): AsyncIterable<Uint8Array>;
}

/** A file, a directory, a glob or a URL; or a stream of bytes. */
export type InputSource = string | URL | AsyncIterable<Uint8Array> | NamedStream;

export function isPath(source: InputSource): source is string | URL {
  return typeof source === 'string' || source instanceof URL;
}

/** The files and streams whose records the sources stand for, in order. */
export async function findSources(
  sources: readonly InputSource[],
  settings: InputSettings & FindOptions,
): Promise<FoundInput[]> {
  const inputs = withRotatedTypes(withoutLeftovers(await findAll(sources, settings), settings), settings);
  return settings.unionColumns ? withAllColumns(inputs, settings) : inputs;
}

/** Paths that follow each other are looked up together. */
async function findAll(sources: readonly InputSource[], options: FindOptions): Promise<FoundInput[]> {
  const at = sources.findIndex((source) => !isPath(source));
  if (at < 0) return findInputs(sources as (string | URL)[], options);
  const before = await findAll(sources.slice(0, at), options);
  return [...before, streamInput(sources[at] as NamedStream), ...(await findAll(sources.slice(at + 1), options))];
}

function streamInput(source: AsyncIterable<Uint8Array> | NamedStream): FoundInput {
  const isObject = typeof source === 'object' && source !== null;
  const isBare = isObject && Symbol.asyncIterator in source;
  if (!isBare && !(isObject && typeof source.name === 'string' && typeof source.read === 'function')) {
    throw new PartfileError('INVALID_OPTION', 'an input is neither a path nor a stream', {
      remedy: 'Give a string, a URL, a stream of bytes, or an object with name and read. For records, use save.',
    });
  }
  // A Node stream that fails before it is read would end the process. It keeps the error, which reading then throws.
  (source as Partial<NodeJS.EventEmitter>).on?.('error', () => {});
  const name = isBare ? 'the input stream' : source.name;
  return { name, size: 0, partition: [], read: () => onlyBytes(isBare ? source : source.read()) };
}

async function* onlyBytes(chunks: AsyncIterable<unknown>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    if (ArrayBuffer.isView(chunk)) yield chunk as Uint8Array;
    else if (typeof chunk === 'string' && chunk.isWellFormed()) yield Buffer.from(chunk);
    else
      throw new PartfileError('INVALID_INPUT', 'the stream gave neither bytes nor whole characters', {
        remedy: 'For records, use save.',
      });
  }
}
