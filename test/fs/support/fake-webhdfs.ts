import type { IncomingMessage, ServerResponse } from 'node:http';
import { lstatSync } from 'node:fs';
import { appendFile, readFile } from 'node:fs/promises';
import { LocalFileSystem } from '../../../src/fs/local.js';
import { writeWholeFile } from '../../../src/fs/whole-files.js';
import { temporaryDirectory } from '../../support/temporary.js';
import { serve } from './servers.js';

const PAGE_SIZE = 5;
const EXCEPTIONS: Record<string, string> = {
  NOT_FOUND: 'FileNotFoundException',
  ALREADY_EXISTS: 'FileAlreadyExistsException',
  PATH_CONFLICT: 'ParentNotDirectoryException',
  IO_FAILED: 'IOException',
};

export function remoteException(exception: string, message: string): string {
  return JSON.stringify({ RemoteException: { exception, message } });
}

/** Just enough of WebHDFS, over a temporary directory, for tests without Java. Resolves to its URL. */
export async function startFakeWebHdfs(): Promise<string> {
  const root = temporaryDirectory();
  const fs = new LocalFileSystem();
  let previous: Promise<unknown> = Promise.resolve();

  function statusOf(path: string, pathSuffix = '') {
    const stats = lstatSync(path);
    const type = stats.isFile() ? 'FILE' : 'DIRECTORY';
    // An inode's number is soon used again, which HDFS never does.
    const fileId = stats.ino + stats.birthtimeMs;
    return { pathSuffix, type, length: stats.size, modificationTime: stats.mtimeMs, fileId };
  }

  async function operate(path: string, query: Record<string, string>, body: Buffer): Promise<unknown> {
    const { op, destination, startafter: startAfter = '' } = query;
    if (op === 'CREATE') return fs.remove(path).then(() => writeWholeFile(fs, path, body));
    if (op === 'MKDIRS') return fs.makeDirectory(path).then(() => ({ boolean: true }));
    if (!(await fs.stat(path))) throw { code: 'NOT_FOUND' };
    if (op === 'GETFILESTATUS') return { FileStatus: statusOf(path) };
    if (op === 'APPEND') return appendFile(path, body);
    if (op === 'OPEN') {
      const [bytes, offset] = [await readFile(path), Number(query.offset)];
      if (offset > bytes.length) throw { code: 'IO_FAILED' };
      return bytes.subarray(offset, offset + Number(query.length ?? Infinity));
    }
    if (op === 'TRUNCATE') return fs.truncate(path, Number(query.newlength)).then(() => ({ boolean: true }));
    if (op === 'DELETE') return fs.remove(path, { recursive: query.recursive === 'true' });
    if (op === 'RENAME') {
      if (query.renameoptions === 'NONE' && (await fs.stat(root + destination))) throw { code: 'ALREADY_EXISTS' };
      return fs.rename(path, root + destination);
    }
    const names = (await fs.list(path)).map(({ name }) => name).filter((name) => name > startAfter);
    const page = names.sort().splice(0, op === 'LISTSTATUS' ? Infinity : PAGE_SIZE);
    const listing = { FileStatuses: { FileStatus: page.map((name) => statusOf(`${path}/${name}`, name)) } };
    return op === 'LISTSTATUS'
      ? listing
      : { DirectoryListing: { partialListing: listing, remainingEntries: names.length } };
  }

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const url = new URL(request.url!, `http://${host}`);
    const query = Object.fromEntries(url.searchParams);
    if (['CREATE', 'APPEND', 'OPEN'].includes(query.op) && !query.datanode) {
      return response.writeHead(307, { location: `${url.href}&datanode=true` }).end();
    }
    // Like a DataNode, it keeps what arrived of a body that was cut.
    const chunks: Buffer[] = [];
    request.on('data', (chunk) => chunks.push(chunk));
    const received = new Promise((resolve) => request.on('close', resolve));
    const path = root + decodeURIComponent(url.pathname.slice('/webhdfs/v1'.length));
    previous = Promise.all([received, previous])
      .then(() => operate(path, query, Buffer.concat(chunks)))
      .then((result) => response.end(Buffer.isBuffer(result) ? result : JSON.stringify(result)))
      .catch(({ code }) => response.writeHead(403).end(remoteException(EXCEPTIONS[code], code)));
  }

  const host = await serve((request, response) => void handle(request, response));
  return `webhdfs://${host}`;
}
