import { displayOf } from '../fs/public.js';

/** A message may quote any argument, and a URL in the wrong place still holds its token or password. */
export function withoutCredentials(message: string, args: readonly string[]): string {
  const urls = args.flatMap((arg) => /[a-z][a-z\d]+:\/\/.*[?@].*/is.exec(arg) ?? []);
  // The longest are replaced first, as one may begin with another.
  for (const url of urls.sort((a, b) => b.length - a.length)) message = message.replaceAll(url, () => displayOf(url));
  return message;
}
