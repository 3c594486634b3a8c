import { PartfileError } from '../base/errors.js';
import { quote } from '../base/describe.js';
import { invalidOption } from '../base/options.js';
import { TimePattern } from '../time/pattern.js';
import { escapeCharacters } from './escape.js';
import { findPathFault } from './validate.js';

/** A stretch of a template. `startsName` says that nothing precedes it in its file or directory name. */
export type Piece =
  | { kind: 'literal'; text: string }
  | { kind: 'text'; field: string | number; startsName: boolean }
  | { kind: 'time'; field: string | number; pattern: TimePattern }
  | { kind: 'now'; pattern: TimePattern }
  | { kind: 'part' }
  | { kind: 'task'; width: number }
  | { kind: 'input'; parts: number; startsName: boolean };

const TOKEN = /\{\{|\}\}|\{[^{}]*\}|[^{}]+|[{}]/g;
const TASK_WIDTH = 5;
const MOST_DIGITS_OR_PARTS = 99;

function parseCount(name: string, argument: string, meaning: string): number {
  if (/^\d+$/.test(argument) && +argument >= 1 && +argument <= MOST_DIGITS_OR_PARTS) return +argument;
  throw invalidOption(
    `{${name}:N} takes the number of ${meaning}, from 1 to ${MOST_DIGITS_OR_PARTS}`,
    `Write {${name}:2}, say; or {.${name}:${argument}} for a field called "${name}".`,
  );
}

function parseField(name: string): string | number {
  if (name === '' || name === '.') throw invalidOption('the placeholder names no field', 'Write {city} or {2}, say.');
  if (name[0] === '.') return name.slice(1);
  if (name[0] === '%') throw invalidOption('the time pattern has no field', `Write {FIELD:${name}} or {now:${name}}.`);
  if (!/^-?\d+$/.test(name)) return name;
  if (+name >= 1 && Number.isSafeInteger(+name)) return +name;
  throw invalidOption(
    `there is no field number ${name}`,
    `Count fields from 1, or write {.${name}} for one of that name.`,
  );
}

function parsePlaceholder(body: string, startsName: boolean): Piece {
  const colon = body.indexOf(':');
  const name = colon < 0 ? body : body.slice(0, colon);
  const argument = colon < 0 ? undefined : body.slice(colon + 1);
  switch (name) {
    case 'part':
      if (argument === undefined) return { kind: 'part' };
      throw invalidOption('{part} takes no argument', `Write {part}, or {.${body}} for a field called "part".`);
    case 'task':
      return { kind: 'task', width: argument === undefined ? TASK_WIDTH : parseCount(name, argument, 'digits') };
    case 'input':
      return { kind: 'input', parts: argument === undefined ? 1 : parseCount(name, argument, 'parts'), startsName };
    case 'now':
      if (argument !== undefined) return { kind: 'now', pattern: new TimePattern(argument, escapeCharacters) };
      throw invalidOption(
        '{now} needs a time pattern',
        'Write {now:%Y-%m-%d}, say; or {.now} for a field called "now".',
      );
  }
  const field = parseField(name);
  if (argument === undefined) return { kind: 'text', field, startsName };
  return { kind: 'time', field, pattern: new TimePattern(argument, escapeCharacters) };
}

function parseToken(token: string, startsName: boolean): Piece {
  if (token === '{{' || token === '}}') return { kind: 'literal', text: token[0] };
  if (token === '{') throw invalidOption('this "{" is never closed', 'Close it with "}", or write "{{" for a brace.');
  if (token === '}') throw invalidOption('this "}" closes nothing', 'Remove it, or write "}}" for a brace.');
  return token[0] === '{' ? parsePlaceholder(token.slice(1, -1), startsName) : { kind: 'literal', text: token };
}

/** Gives an example of the text that a piece produces, so that the template's paths can be checked in advance. */
function sampleOf(piece: Piece): string {
  if (piece.kind === 'literal') return piece.text;
  return 'pattern' in piece ? piece.pattern.format(0, 0) : 'x';
}

/** Splits a template into pieces, and refuses one that is malformed or can give no valid path. */
export function parsePieces(template: string): Piece[] {
  if (typeof template !== 'string')
    throw invalidOption('the path template is not a string', 'Write "{city}/{part}", say.');
  const pieces: Piece[] = [];
  const refuse = (index: number, reason: string, remedy?: string): PartfileError =>
    new PartfileError('INVALID_OPTION', `in the path template ${quote(template)} at position ${index + 1}, ${reason}`, {
      remedy,
    });
  let sample = '';
  const starts: { inSample: number; inTemplate: number }[] = [];
  for (const { 0: token, index } of template.matchAll(TOKEN)) {
    let piece: Piece;
    try {
      piece = parseToken(token, sample === '' || sample.endsWith('/'));
    } catch (error) {
      throw error instanceof PartfileError ? refuse(index, error.reason, error.remedy) : error;
    }
    starts.push({ inSample: sample.length, inTemplate: index });
    sample += sampleOf(piece);
    const last = pieces.at(-1);
    if (piece.kind === 'literal' && last?.kind === 'literal') last.text += piece.text;
    else pieces.push(piece);
  }
  const fault = findPathFault(sample);
  if (fault === undefined) return pieces;
  // The fault begins with the first character after which no ending can make the path valid.
  let bad = 0;
  while (bad < sample.length - 1 && !findPathFault(`${sample.slice(0, bad + 1).toWellFormed()}x`)) bad++;
  const at = starts.findLast(({ inSample }) => inSample <= bad) ?? { inSample: 0, inTemplate: 0 };
  const position = at.inTemplate + (template[at.inTemplate] === '{' ? 0 : bad - at.inSample);
  const remedy = sample === '' || sample.endsWith('/') ? 'End it with a file name, such as {part}.' : fault.remedy;
  throw refuse(position, `the path ${fault.cause}`, remedy);
}
