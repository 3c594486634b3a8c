import { createRequire } from 'node:module';
import type * as Libzstd from '@bokuweb/zstd-wasm';
import type { Outcome } from '../../base/threads/messages.js';

export interface ZstdSetup {
  /** The package's main file. A script that is given as text has no place to search from. */
  readonly path: string;
  readonly level: number;
}

let ready: Promise<void> | undefined;

export async function perform(bytes: Uint8Array, { path, level }: ZstdSetup): Promise<Outcome<undefined>> {
  const libzstd = createRequire(path)(path) as typeof Libzstd;
  await (ready ??= libzstd.init());
  return { bytes: libzstd.compress(bytes, level), note: undefined };
}
