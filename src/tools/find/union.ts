// These functions find the columns of all the inputs together, before any record is written.
import { invalidOption } from '../../base/options.js';
import type { InputFile } from '../../input/input-file.js';
import { closeRecords, openRecords, type InputSettings } from '../../kit/open-input.js';
import { fieldFinder } from '../../record/field-selector.js';

/** Gives each input the columns of all the headers, in the order in which they appear. Those of directories come last. */
export async function withAllColumns<File extends InputFile>(files: File[], settings: InputSettings): Promise<File[]> {
  const inputs = files.map((file) => (isReadOnce(file) ? { ...file, read: replaying(file) } : file));
  const [own, ofDirectories]: string[][] = [[], []];
  for (const file of inputs) {
    const input = await openRecords(file, { ...settings, onNotice: undefined });
    await closeRecords(input);
    const { names = [], isEmpty } = input.reader;
    const inPath = new Set(input.content.partition.map(([name]) => name));
    if (isEmpty) continue;
    addTo(own, names.slice(0, names.findLastIndex((name) => !inPath.has(name)) + 1));
    addTo(
      ofDirectories,
      names.filter((name) => inPath.has(name)),
    );
  }
  addTo(own, ofDirectories);
  return inputs.map((file) => ({ ...file, allColumns: own }));
}

/** The names of the members of all the records, for files whose records name their own fields. It reads them through. */
export async function allMembers(files: readonly InputFile[], settings: InputSettings): Promise<string[]> {
  const members = new Set<string>();
  for (const file of files) {
    if (file.location === undefined || (file.size === 0 && (await hasBytes(file)))) {
      throw invalidOption(
        `\`unionColumns\` would have to read ${file.name} twice`,
        'Put it into a file first, or list the columns with `columns`.',
      );
    }
    const input = await openRecords(file, { ...settings, onNotice: undefined });
    const { reader } = input;
    try {
      for (let last; await reader.fill();) {
        while (reader.next()) {
          if (reader.fault || reader.row.names === last) continue;
          for (const name of (last = reader.row.names) ?? []) members.add(name);
        }
      }
    } finally {
      await closeRecords(input);
    }
  }
  return [...members];
}

/** A name that differs from a known one only in case is that column, unless its own file has both. */
function addTo(all: string[], names: readonly string[]): void {
  const find = fieldFinder(all);
  const exact = new Set(names);
  for (const name of names) {
    const known = all[find(name)] as string | undefined;
    if (known === undefined || (known !== name && exact.has(known))) all.push(name);
  }
}

/** A pipe has a location, but no size. */
function isReadOnce({ location, size }: InputFile): boolean {
  return location === undefined || size === 0;
}

async function hasBytes(file: InputFile): Promise<boolean> {
  for await (const chunk of file.read()) if (chunk.length > 0) return true;
  return false;
}

/** Lets a stream be read twice: the first reading, which takes only its start, is kept for the second. */
function replaying(file: InputFile): InputFile['read'] {
  const kept: Uint8Array[] = [];
  let source: AsyncIterator<Uint8Array> | undefined;
  return async function* () {
    const isFirst = source === undefined;
    source ??= file.read()[Symbol.asyncIterator]();
    try {
      yield* kept.splice(0);
      for (let next = await source.next(); !next.done; next = await source.next()) {
        if (isFirst) kept.push(Buffer.from(next.value));
        yield next.value;
      }
    } finally {
      if (!isFirst) await source.return?.();
    }
  };
}
