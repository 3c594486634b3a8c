import { suggestName } from '../../base/suggest.js';
import { invalidUrl, type LocationUrl } from '../url.js';
import { NETWORK_OPTIONS, type NetworkOptions } from './retry.js';

/** Reads the network options from a URL's parameters, and refuses any other parameter that `others` does not list. */
export function networkOptionsOf({ parameters, display }: LocationUrl, others: readonly string[]): NetworkOptions {
  const known = [...others, ...NETWORK_OPTIONS];
  for (const name of parameters.keys()) {
    // The message does not quote the name, because it may be a piece of a mistyped token.
    if (!known.includes(name)) throw invalidUrl('the URL has an unknown parameter', suggestName(name, known), display);
  }
  const options: NetworkOptions = {};
  for (const name of NETWORK_OPTIONS) {
    const value = parameters.get(name);
    if (value !== undefined) options[name] = value === '' ? NaN : Number(value);
  }
  return options;
}
