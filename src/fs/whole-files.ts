import { unlessFailing } from '../base/errors.js';
import type { FileSystem } from './file-system.js';

/** The contents of a file that fits in memory. */
export async function readWholeFile(fs: FileSystem, path: string): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of fs.read(path)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** Creates a file, which must not exist, with these contents. A string is written as UTF-8. */
export async function writeWholeFile(
  fs: FileSystem,
  path: string,
  contents: Uint8Array | string,
  { sync = false }: { sync?: boolean } = {},
): Promise<void> {
  const file = await fs.create(path);
  try {
    if (contents.length > 0) await file.write(typeof contents === 'string' ? Buffer.from(contents) : contents);
    if (sync) await file.sync();
  } catch (error) {
    await unlessFailing(file.close());
    throw error;
  }
  await file.close();
}
