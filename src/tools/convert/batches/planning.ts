// Puts together what the reader, the paths and the format's writer declare, for rows that are like a sample.
import { MOST_FIELDS, MOST_MEMBERS, MOST_TEXT, NO_FIELD, WHOLE } from '../../../kernels/sort-plan.js';
import type { LineRules, SortPlan } from '../../../kernels/sort-plan.js';
import type { PathRecipe } from '../../../kit/record-paths.js';
import { parseTemplate } from '../../../path/template.js';
import { findField, type FieldReference } from '../../../record/field-selector.js';
import type { Row } from '../../../record/row.js';
import { HOUR, MINUTE } from '../../../time/calendar.js';
import { resolveTimeZone } from '../../../time/zone.js';
import type { RowShape, RowSpelling } from '../../../writer/row-spelling.js';
import type { RowCut } from '../feeds.js';
import type { SortSetup } from './task.js';

type Precision = SortPlan['keyFields'][number]['precision'];
type Pieces = SortPlan['pieces'];

/** The shapes that a writer is asked about, and where their fields stand in the sample. */
export interface Shapes {
  readonly key: RowShape | null;
  readonly value: RowShape;
  readonly indexes: readonly number[];
}

const JSON_ESCAPED = `"\\${String.fromCharCode(...Array(0x20).keys())}`;

/** It throws for a sample that lacks a chosen field, and gives undefined if one of those is nested. */
export function shapesOf(sample: Row, { chosen, splitter, hasKey, value: part }: RowCut): Shapes | undefined {
  const { syntax, delimiter, names, length } = sample;
  if (syntax === 'jsonl' && names === undefined) return undefined;
  const common = { syntax, delimiter, hasText: false, keepsMembers: false };
  if (part === 'row') {
    const indexes = Array.from({ length }, (_, index) => index);
    return { key: null, value: { ...common, names, length, hasText: true }, indexes };
  }
  const { key, nested, [part]: value } = splitter.partsOf(sample);
  if (nested.length > 0) return undefined;
  const keepsMembers = syntax === 'jsonl' && chosen.key.length === 0 && chosen.value === undefined;
  return {
    key: hasKey ? { ...common, names: key.names, length: key.indexes.length } : null,
    value: { ...common, names: value.names, length: value.indexes.length, keepsMembers },
    indexes: [...(hasKey ? key.indexes : []), ...value.indexes],
  };
}

/** The setup for the kernel, but for its charset. There is none if the kernel cannot do what is declared. */
export function planSort(
  sample: Row,
  { lines, cut, recipe }: { lines: LineRules; cut: RowCut; recipe: PathRecipe | undefined },
  shapes: Shapes,
  spelling: RowSpelling,
): Omit<SortSetup, 'codes'> | undefined {
  const { chosen, splitter } = cut;
  const pieces = piecesOf(spelling, shapes);
  const routing = routingFieldsOf(recipe, chosen.key);
  const known = sample.names ?? recipe?.options.fieldNames;
  const indexOf = (field: FieldReference): number => findField(known, field);
  const referred = [...routing.map(([field]) => field), ...chosen.partitionBy, ...chosen.key, ...(chosen.value ?? [])];
  const isMissing = (field: FieldReference): boolean => indexOf(field) < 0 || indexOf(field) >= sample.length;
  if (pieces === undefined || referred.some(isMissing) || !isSpellable(spelling, pieces)) return undefined;

  const isJson = lines.syntax === 'jsonl';
  const usesFields = pieces.some(([, field]) => field >= 0);
  const isExact = (field: FieldReference): boolean => known![indexOf(field)] === field;
  const takesAnyShape = isJson && referred.every(isExact) && (!usesFields || chosen.value !== undefined);
  const names = takesAnyShape ? [...new Set(referred as string[])] : sample.names;
  const numberOf = (index: number): number => (takesAnyShape && index >= 0 ? names!.indexOf(known![index]) : index);
  const length = takesAnyShape ? names!.length : sample.length;
  if (length > (isJson ? MOST_MEMBERS : MOST_FIELDS - 32)) return undefined;

  const dropped = shapes.value.keepsMembers ? chosen.partitionBy.map((field) => numberOf(indexOf(field))) : [];
  const members = isJson ? names!.map((name, number) => ({ name, isDropped: dropped.includes(number) })) : [];
  const hasAnyWidth = takesAnyShape || (shapes.value.hasText && !usesFields && !isJson && lines.width === undefined);
  if (!hasAnyWidth && (length === 0 || length !== (lines.width ?? length))) return undefined;
  const leastFields = takesAnyShape ? 0 : Math.max(0, ...referred.map((field) => indexOf(field) + 1));
  const { fields = 'plain', nullValue, avoided = '', quoted = '' } = spelling;
  const plan: SortPlan = {
    lines,
    leastFields: hasAnyWidth ? leastFields : length,
    mostFields: hasAnyWidth ? MOST_FIELDS : length,
    members,
    takesAnyShape,
    keyFields: [...precisionsOf(routing, indexOf)].map(([index, precision]) => ({ field: numberOf(index), precision })),
    pieces: pieces.map(([text, index]) => [text, numberOf(index)]),
    fields,
    nullValue,
    avoided: fields === 'json' ? avoided + JSON_ESCAPED : avoided,
    quoted: fields === 'csv' ? `"${quoted === true ? '' : quoted}` : '',
    quotesAll: quoted === true,
  };
  const size = JSON.stringify([plan.pieces, members, nullValue]).length;
  const key = chosen.key.length > 0 ? splitter.partsOf(sample).key.indexes.map(numberOf) : undefined;
  return size > MOST_TEXT / 3 ? undefined : { plan, recipe, names, length, key };
}

/** Joins neighbouring texts, and puts each field's index in the sample in the place of its number. */
function piecesOf({ pieces }: RowSpelling, { indexes, value }: Shapes): Pieces | undefined {
  const joined: [string, number][] = [['', NO_FIELD]];
  for (const piece of pieces) {
    const last = joined.at(-1)!;
    if (typeof piece === 'string') last[0] += piece;
    else if (typeof piece === 'number' ? !(piece in indexes) : !value.hasText && !value.keepsMembers) return undefined;
    else last[1] = typeof piece === 'number' ? indexes[piece] : WHOLE;
    if (last[1] !== NO_FIELD) joined.push(['', NO_FIELD]);
  }
  return joined;
}

function isSpellable({ nullValue = '', avoided = '', quoted = '' }: RowSpelling, pieces: Pieces): boolean {
  const characters = quoted === true ? avoided : avoided + quoted;
  const texts = [nullValue, ...pieces.map(([text]) => text)];
  return Buffer.byteLength(characters) === characters.length && texts.every((text) => text.isWellFormed());
}

/** Each use of a field in the path, with how much of a time it shows. */
function routingFieldsOf(
  recipe: PathRecipe | undefined,
  key: readonly FieldReference[],
): [FieldReference, Precision][] {
  if (recipe === undefined) return [];
  const exactly = (field: FieldReference): [FieldReference, Precision] => [field, 'exact'];
  const { fields = [], fieldSteps = [] } = recipe.path === undefined ? {} : parseTemplate(recipe.path, recipe.options);
  const isOnTheHour = resolveTimeZone(recipe.options.timezone)(recipe.startedAt.getTime()) % HOUR === 0;
  const precisionOf = (step: number): Precision =>
    step < MINUTE ? 'exact' : step < HOUR ? 'minute' : isOnTheHour ? 'hourInAnyZone' : 'hour';
  const inTemplate = fields.flatMap((field, which): [FieldReference, Precision][] =>
    field === 'key' && key.length > 0 ? key.map(exactly) : [[field, precisionOf(fieldSteps[which])]],
  );
  return [...recipe.partitionBy.map(exactly), ...inTemplate];
}

/** A field that is named in two ways is taken exactly. */
function precisionsOf(
  uses: readonly [FieldReference, Precision][],
  indexOf: (field: FieldReference) => number,
): Map<number, Precision> {
  const precisions = new Map<number, Precision>();
  for (const [field, precision] of uses)
    precisions.set(indexOf(field), precisions.has(indexOf(field)) ? 'exact' : precision);
  return precisions;
}
