/** Returns milliseconds on a steady clock. It avoids `performance.now`, which loads ten of Node's modules. */
export function elapsed(): number {
  return process.uptime() * 1000;
}
