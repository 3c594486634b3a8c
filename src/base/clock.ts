/** Milliseconds on a steady clock. `performance.now` would load ten of Node's modules into a short run. */
export function elapsed(): number {
  return process.uptime() * 1000;
}
