// These functions find what jobs recorded about the files that are read, and check the files against it.
import { setTimeout as sleep } from 'node:timers/promises';
import type * as Zlib from 'node:zlib';
import { Catalog } from '../../commit/manifest/catalog.js';
import type { Output } from '../../commit/output.js';
import { Snapshot } from '../../commit/manifest/snapshot.js';
import type { OutputFile } from '../../commit/committer.js';
import { PartfileError } from '../../base/errors.js';
import { loadModule } from '../../base/load.js';

const COMMIT_WAITS: readonly number[] = [20, 50, 100, 200, 400, 800, 1600];

/**
 * A catalog for readers, which waits while a commit takes old files away. A live job's commit is over in a moment, and
 * one that stays was interrupted: that is an error, unless the reader `acceptsMix`.
 */
export function catalogForReading(acceptsMix: boolean): Catalog {
  return new Catalog(async (output: Output) => {
    let snapshot = await Snapshot.take(output);
    for (const wait of COMMIT_WAITS) {
      if (snapshot?.isWhole !== false) return snapshot;
      await sleep(wait);
      snapshot = await Snapshot.take(output);
    }
    if (acceptsMix || snapshot?.isWhole !== false) return snapshot;
    throw new PartfileError('COMMIT_INTERRUPTED', 'a commit is unfinished, so the files may be a mix of old and new', {
      path: output.display,
      remedy: 'Wait for the job, or run "partfile recover" on the directory.',
    });
  });
}

export function differsFromManifest(name: string, difference: string): PartfileError {
  return new PartfileError('CORRUPT_DATA', difference, {
    path: name,
    remedy: 'Run "partfile verify" on the output, or read what is there with `verify: false`.',
  });
}

/** Passes a file's bytes on, and fails at their end unless they have the recorded checksum. */
export async function* checked(
  chunks: AsyncIterable<Uint8Array>,
  recorded: OutputFile,
  name: string,
): AsyncGenerator<Uint8Array> {
  const { crc32 } = loadModule<typeof Zlib>('node:zlib');
  let checksum = 0;
  for await (const chunk of chunks) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== recorded.crc32) throw differsFromManifest(name, 'the file has changed since its job wrote it');
}
