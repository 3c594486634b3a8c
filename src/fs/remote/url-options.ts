import { suggestName } from '../../base/suggest.js';
import { invalidUrl, type LocationUrl } from '../url.js';
import { NETWORK_OPTIONS, type NetworkOptions } from './retry.js';

/** The network options among the parameters of a URL. Refuses any parameter that is not one, nor one of `others`. */
export function networkOptionsOf({ parameters, display }: LocationUrl, others: readonly string[]): NetworkOptions {
  const known = [...others, ...NETWORK_OPTIONS];
  for (const name of parameters.keys()) {
    // The name is not quoted: it may be a piece of a mistyped token.
    if (!known.includes(name)) throw invalidUrl('the URL has an unknown parameter', suggestName(name, known), display);
  }
  const options: NetworkOptions = {};
  for (const name of NETWORK_OPTIONS) {
    const value = parameters.get(name);
    if (value !== undefined) options[name] = value === '' ? NaN : Number(value);
  }
  return options;
}
