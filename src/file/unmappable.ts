// The advice in the error for a character that a charset lacks must hold for the whole record. The record becomes
// known only as the error passes up through the layers, so each layer may improve the advice.
import { textIn } from '../record/text-of.js';
import type { Charset } from '../charset/charset.js';
import { codePointName, isSurrogate } from '../charset/code-points.js';
import { lookAlikeIn } from '../charset/look-alikes.js';
import { charsetThatHas } from '../charset/registry.js';
import { PartfileError } from '../base/errors.js';

const REPLACE = 'give `unmappable: "replace"` to write "?" instead.';

const grounds: WeakMap<object, { codePoint: number; charset: Charset; text: string }> = new WeakMap();

/** Makes the error. `text` is as much of the record as is known. */
export function unmappable(codePoint: number, charset: Charset, text: string = ''): PartfileError {
  const number = codePointName(codePoint);
  if (isSurrogate(codePoint)) {
    return new PartfileError('UNMAPPABLE_CHARACTER', `${number} is half of a surrogate pair, which no charset has`, {
      remedy: `Cut strings between characters, or ${REPLACE}`,
    });
  }
  const character = String.fromCodePoint(codePoint);
  const known = [...new Set(character + text)].filter((it) => it.isWellFormed());
  const fits = (it: string): boolean =>
    Boolean(charset.encodeCodePoint(it.codePointAt(0)!) ?? lookAlikeIn(charset, it));
  const otherwise = known.every(fits)
    ? `give \`unmappable: "similar"\` to write "${lookAlikeIn(charset, character)}" instead.`
    : REPLACE;
  const reason = `${charset.name} has no character ${JSON.stringify(character)} (${number})`;
  const error = new PartfileError('UNMAPPABLE_CHARACTER', reason, {
    remedy: `Use the charset ${charsetThatHas(known.join(''), charset)}, which has it, or ${otherwise}`,
  });
  grounds.set(error, { codePoint, charset, text });
  return error;
}

/** An error of {@link unmappable} whose advice also fits the text in `more`. Any other error is returned as it is. */
export function advisedFor(error: unknown, more: () => unknown): unknown {
  const known = grounds.get(error as object);
  return known ? unmappable(known.codePoint, known.charset, known.text + textIn(more())) : error;
}
