import fs from 'node:fs';
import { promisify } from 'node:util';
import { checkRange, chunksWithin } from './byte-range.js';
import { fromSystemError, systemCodeOf } from './system-errors.js';

const CHUNK_SIZE = 1 << 20;
/** The smallest read. It is enough to see the end of a file, or to learn that the file has grown. */
const PROBE_SIZE = 1 << 10;
const DEVICE_CHUNK_SIZE = 1 << 16;

const open = promisify(fs.open);
const close = promisify(fs.close);
const stat = promisify(fs.stat);
const fstat = promisify(fs.fstat);

/** The contents of a local file, pipe or device. */
export async function* readLocal(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* await openChunks(path);
  } catch (error) {
    throw fromSystemError(error, 'read the file', path);
  }
}

/** A part of a local file. A pipe or a device has no offsets, so it is read from its start. */
export async function* readLocalRange(path: string, start: number, end: number): AsyncGenerator<Uint8Array> {
  checkRange(start, end);
  try {
    if (!(await stat(path)).isFile()) yield* chunksWithin(readLocal(path), start, end);
    else yield* await openChunks(path, start, end);
  } catch (error) {
    throw fromSystemError(error, 'read the file', path);
  }
}

async function openChunks(path: string, start?: number, end?: number): Promise<AsyncIterable<Uint8Array>> {
  let fd: number;
  try {
    fd = await open(path, 'r');
  } catch (error) {
    // Linux cannot open a socket by name, and a parent process often hands one over as standard input.
    if (path === '/dev/stdin' && systemCodeOf(error) === 'ENXIO') return process.stdin;
    throw error;
  }
  try {
    const stats = await fstat(fd);
    return stats.isFIFO() && process.platform !== 'win32' ? await pipeChunks(fd) : fileChunks(fd, stats, start, end);
  } catch (error) {
    await close(fd);
    throw error;
  }
}

/** Reads a pipe through a socket. A plain read of a quiet pipe would block a thread, and so keep the process alive. */
async function pipeChunks(fd: number): Promise<AsyncIterable<Uint8Array>> {
  const { Socket } = await import('node:net');
  const options = { fd, readable: true, writable: false, readableHighWaterMark: CHUNK_SIZE };
  return new Socket(options);
}

/** Reads one chunk ahead. Without `start` it reads from wherever the descriptor stands, as a device requires. */
async function* fileChunks(
  fd: number,
  stats: fs.Stats,
  start?: number,
  end: number = Infinity,
): AsyncGenerator<Uint8Array> {
  let position = start ?? 0;
  const readNext = (): Promise<Buffer> => {
    const size = Math.min(sizeFor(stats.size - position), Math.max(end - position, 0));
    return readChunk(fd, size, start === undefined ? null : position);
  };
  let ahead: Promise<Buffer> | undefined = readNext();
  try {
    for (;;) {
      const chunk: Buffer = await (ahead ?? readChunk(fd, DEVICE_CHUNK_SIZE, null));
      if (chunk.length === 0) return;
      position += chunk.length;
      // A device that gave less than it was asked for, such as a terminal, may block on the next read for ever.
      const mayBlock = !stats.isFile() && chunk.length < PROBE_SIZE;
      ahead = mayBlock ? undefined : readNext();
      ahead?.catch(() => {});
      yield chunk;
    }
  } finally {
    await ahead?.catch(() => {});
    await close(fd);
  }
}

/** Chooses how many bytes to ask for. `expected` is negative once a file has proved longer than its stated size. */
function sizeFor(expected: number): number {
  return expected < 0 ? CHUNK_SIZE : Math.min(Math.max(expected, PROBE_SIZE), CHUNK_SIZE);
}

function readChunk(fd: number, size: number, position: number | null): Promise<Buffer> {
  const buffer = Buffer.allocUnsafeSlow(size);
  return new Promise((resolve, reject) => {
    fs.read(fd, buffer, 0, size, position, (error, length) => {
      if (error) reject(error);
      // A short chunk is copied, so that a few bytes do not keep a large buffer alive.
      else resolve(length < size / 2 ? Buffer.from(buffer.subarray(0, length)) : buffer.subarray(0, length));
    });
  });
}
