import { withoutCodecExtension } from '../codec/registry.js';

let lastLegs: { input: string; count: number; name: string } | undefined;

/** The last `count` parts of an input's path or URL. It is asked for each record, so the last answer is kept. */
export function lastLegsOf(input: string, count: number): string {
  if (lastLegs?.input !== input || lastLegs.count !== count) {
    // Hadoop picks a codec by the extension, so an output must not inherit that of a compressed input.
    const path = withoutCodecExtension(input).replace(/^[a-z][a-z0-9+.-]*:(\/\/[^/]*)?(?=\/)/i, '');
    const legs = path.split(process.platform === 'win32' ? /[\\/]/ : '/').filter((leg) => !/^\.{0,2}$/.test(leg));
    lastLegs = { input, count, name: legs.slice(-count).join('/') };
  }
  return lastLegs.name;
}
