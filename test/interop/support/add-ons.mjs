// The optional peers `lz4` and `zlib-sync` need a compiler, so a clone does not install them. Before the interop tests
// start, this builds them elsewhere and lets every process of the run find them.
import { optionalPeers } from './tools.mjs';

export function setup() {
  process.env.NODE_PATH = optionalPeers();
}
