// What a strict file system holds, in forms that are equal from one run to the next.
import type { StrictFileSystem } from '../../../src/testing/strict-file-system.js';

export const OUT = '/data/out';

/** Replaces what is random in a name or a stored line. */
export const withoutIds = (text: string) =>
  text
    .replace(/\.[0-9a-z]{8}\.\w+-\d+-\d+-\w+$|"owner":"[^"]*"|"(started|committed|appended)At":\d+/g, '')
    .replace(/[0-9a-z]{9}-[0-9a-z]{8}/g, 'ID')
    .replace(/(?<=[/"]\d)-[0-9a-z]{8}/g, '');

const isProtocol = (path: string) => /(^|\/)(_temporary|[_.]partfile)\//.test(path);

/** A line for each file that does not belong to the protocol, and for `_SUCCESS`. */
export const contentsOf = (fs: StrictFileSystem) =>
  fs
    .files(OUT)
    .filter((path) => !isProtocol(path))
    .map((path) => `${withoutIds(path)} ${fs.readFile(`${OUT}/${path}`).toString().replaceAll('\n', ';')}`.trim())
    .sort();

/** A stored file is as good as lost wherever it is cut, so all cuts count as one. */
function describeFile(text: string) {
  if (text.startsWith('\0')) return 'zeros';
  if (!text.startsWith('{')) return text;
  const isWhole = /^[^\n\0]*"(guarded|created|size)":[^\n\0]*\}\n$|\n\d+\n$/.test(text);
  return isWhole ? withoutIds(text) : 'cut';
}

/** Equal for two file systems with the same directories, files and uploads. */
export async function fingerprintOf(fs: StrictFileSystem) {
  const lines = fs.pendingUploads.map(withoutIds);
  const directories = [''];
  for (const directory of directories) {
    for (const { name, type } of await fs.list(directory || '/')) {
      const path = `${directory}/${name}`;
      if (type === 'directory') directories.push(path);
      lines.push(`${withoutIds(path)} ${type === 'file' ? describeFile(fs.readFile(path).toString()) : '/'}`);
    }
  }
  return lines.sort().join('\n');
}
