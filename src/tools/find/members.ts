import { nameOf, parentOf } from '../../fs/paths.js';
import { ByteStream } from '../../input/byte-stream.js';
import type { InputFile } from '../../input/input-file.js';
import type { FormatDefinition } from '../../kit/format-definition.js';
import { MAGIC_SIZE, matches } from '../../kit/open-input.js';

/** Leaves out the files that hold no records of their own, such as a MapFile's index, and marks those they belong to. */
export async function withoutMembers<File extends InputFile>(
  files: File[],
  formats: readonly FormatDefinition[],
): Promise<(File & { hasMembers?: boolean })[]> {
  const [members, owners] = [new Set<File>(), new Set<File>()];
  for (const format of formats) {
    const [main, ...others] = format.members ?? [];
    const named = files.filter(({ location }) => nameOf(location!.path) === main);
    const byDirectory = new Map(named.map((file) => [parentOf(file.location!.path), file]));
    for (const file of byDirectory.size === 0 ? [] : files) {
      const owner = others.includes(nameOf(file.location!.path)) && byDirectory.get(parentOf(file.location!.path));
      if (!owner || !(await isIn(format, owner))) continue;
      members.add(file);
      owners.add(owner);
    }
  }
  return files
    .filter((file) => !members.has(file))
    .map((file) => (owners.has(file) ? { ...file, hasMembers: true } : file));
}

async function isIn(format: FormatDefinition, file: InputFile): Promise<boolean> {
  if (file.recorded) return file.recorded.layout.format === format.name;
  const bytes = new ByteStream(file.read());
  return matches(format, await bytes.peek(MAGIC_SIZE).finally(() => bytes.close()));
}
