import type { Outcome } from '../../base/threads/messages.js';
import { encodeBlock } from './encode-block.js';

export function perform(bytes: Uint8Array): Outcome<undefined> {
  return { bytes: encodeBlock(bytes), note: undefined };
}
