import type { Charset } from './charset.js';
import { keepsCharacter } from './registry.js';

/**
 * Each string is a group of characters that look alike, among which charsets chose differently. None is ASCII, because
 * a replacement is made after a format has quoted its delimiters.
 */
export const LOOK_ALIKES: readonly string[] = [
  '\u301c\uff5e\u223c', // The wave dash, the fullwidth tilde and the tilde operator.
  '\u2016\u2225', // The double vertical line and "parallel to".
  '\u2212\uff0d\u2013', // The minus sign, the fullwidth hyphen-minus and the en dash.
  '\u2014\u2015', // The em dash and the horizontal bar.
  '\u2010\u2011', // The hyphen and the non-breaking hyphen.
  '\u30fb\u00b7\u2027\u2022', // The middle dots and the bullet.
  '\u2026\u22ef', // The ellipses.
  '\u00a2\uffe0', // The cent signs.
  '\u00a3\uffe1', // The pound signs.
  '\u00a5\uffe5', // The yen signs.
  '\u20a9\uffe6', // The won signs.
  '\u00ac\uffe2', // The not signs.
  '\u00a6\uffe4', // The broken bars.
  '\u00af\uffe3\u203e', // The macrons and the overline.
  '\u00b5\u03bc', // The micro sign and mu.
  '\u03a9\u2126', // Omega and the ohm sign.
  '\u00c5\u212b', // A with a ring, and the angstrom sign.
];

/** The first character that looks like `character` and that the charset has. */
export function lookAlikeIn(charset: Charset, character: string): string | undefined {
  const group = LOOK_ALIKES.find((characters) => characters.includes(character)) ?? '';
  return [...group].find((other) => other !== character && keepsCharacter(charset, other));
}
