// Excel runs a cell that starts like a formula, and rounds or strips one that looks like a number, quoted or not.

/** Leading apostrophes count, so that the guard can be taken off again. */
const FORMULA = /^'*[=+\-@\t\r]/;
const PLAIN_NEGATIVE = /^-\d+(\.\d+)?([eE][-+]?\d+)?$/;
/** Excel drops leading zeros, shows twelve digits or more as 1.2E+11, and keeps only fifteen. */
const FRAGILE_DIGITS = /^(0\d{1,254}|\d{12,255})$/;

/** Text in the form in which Excel keeps it text. */
export function withExcelGuard(text: string): string {
  if (FRAGILE_DIGITS.test(text)) return `="${text}"`;
  return FORMULA.test(text) && !PLAIN_NEGATIVE.test(text) ? `'${text}` : text;
}

export function withoutExcelGuard(text: string): string {
  if (/^="\d+"$/.test(text)) return text.slice(2, -1);
  return text[0] === "'" && FORMULA.test(text) ? text.slice(1) : text;
}
