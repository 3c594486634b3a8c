import { isUtf8 } from 'node:buffer';
import { PartfileError } from '../base/errors.js';
import { kindOf } from '../base/describe.js';

/** What Hive and Spark write for a null or empty partition value. */
const NULL_MARKER: string = '__HIVE_DEFAULT_PARTITION__';
/** The suffix of a file that `hadoop fs -put` has not finished. Spark skips such names. */
export const COPYING_SUFFIX: string = '._COPYING_';

// Three spellings stay apart: the marker itself, the marker made visible, and text that happens to equal it.
const VISIBLE_NULL_MARKER = `%5F${NULL_MARKER.slice(1)}`;
const MARKER_AS_TEXT = `%5F%5F${NULL_MARKER.slice(2)}`;

// This is Hive's set, plus NUL and lone surrogates, which no file name can hold. The `u` flag lets whole pairs pass.
// eslint-disable-next-line no-control-regex
const UNSAFE = /[\x00-\x1f"#%'*/:=?\\\x7f{[\]^\ud800-\udfff]/u;
const EVERY_UNSAFE = new RegExp(UNSAFE, 'gu');
const EVERY_ESCAPE = /((?:%[0-9A-Fa-f]{2})+)|%u(D[89A-F][0-9A-F]{2})/g;
/** Matches a partition so plain that no writer has a reason to spell it in another way. */
const PLAIN_PARTITION = /^[A-Za-z0-9][\w.-]*=[A-Za-z0-9-][\w.-]*$/;

export type PathValue = string | number | bigint | boolean | null | undefined;

function escapeCharacter(character: string): string {
  const hex = character.charCodeAt(0).toString(16).toUpperCase();
  return hex.length > 2 ? `%u${hex}` : `%${hex.padStart(2, '0')}`;
}

/** Escapes single characters as Hive does, with no regard to where in a name they stand. */
export function escapeCharacters(text: string): string {
  return UNSAFE.test(text) ? text.replace(EVERY_UNSAFE, escapeCharacter) : text;
}

function escapeHiddenStart(name: string): string {
  return name[0] === '_' || name[0] === '.' ? escapeCharacter(name) + name.slice(1) : name;
}

function unescapeCharacters(text: string): string {
  if (!text.includes('%')) return text;
  return text.replace(EVERY_ESCAPE, (_all, run?: string, surrogate?: string) => {
    if (run === undefined) return String.fromCharCode(parseInt(surrogate!, 16));
    // DuckDB and pyarrow escape the bytes of UTF-8. Hive takes each escape for a character.
    const bytes = Buffer.from(run.replaceAll('%', ''), 'hex');
    return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  });
}

/** Whether a value has a string form that can stand in a path. */
export function isPathValue(value: unknown): value is PathValue {
  const type = typeof value;
  return value === null || (type !== 'object' && type !== 'function' && type !== 'symbol');
}

/** Escapes a value that follows other text in its segment, where a leading `_` or `.` hides nothing. */
export function escapeWithinSegment(value: PathValue): string {
  if (value === null || value === undefined || value === '') return NULL_MARKER;
  if (!isPathValue(value)) {
    throw new PartfileError('INVALID_RECORD', `${kindOf(value)} cannot be part of a path`, {
      remedy: 'Turn it into a string first.',
    });
  }
  if (value === NULL_MARKER) return MARKER_AS_TEXT;
  const escaped = escapeCharacters(String(value));
  return escaped.endsWith(COPYING_SUFFIX) ? `${escaped.slice(0, -1)}%5F` : escaped;
}

/**
 * Turns a value into the name of one file or directory that stays inside the output and that Hadoop does not skip.
 *
 * The escaping is Hive's: `/`, `:`, `=`, `%` and the like become `%XX`, while spaces and non-ASCII text stay. It also
 * covers a leading `_` or `.`, a NUL, a lone surrogate and a trailing `._COPYING_`. Different texts give different names.
 * Null, undefined and the empty string all give `%5F_HIVE_DEFAULT_PARTITION__`, Hive's marker made visible.
 *
 * @example
 * ```ts
 * escapePathSegment('a/b'); // 'a%2Fb'
 * escapePathSegment('_SUCCESS'); // '%5FSUCCESS'
 * escapePathSegment('北京'); // '北京'
 * ```
 */
export function escapePathSegment(value: string | number | bigint | boolean | null | undefined): string {
  return escapeHiddenStart(escapeWithinSegment(value));
}

/** Restores the text that a segment was made from, or null for the null marker. A `%` that begins no escape stays. */
export function unescapePathSegment(segment: string): string | null {
  return segment === NULL_MARKER || segment === VISIBLE_NULL_MARKER ? null : unescapeCharacters(segment);
}

/** Names the directory `name=value` as Spark does, but escapes more where Spark's would be skipped or read as null. */
export function hivePartition(name: string, value: PathValue): string {
  if (name === '') {
    throw new PartfileError('INVALID_OPTION', 'a partition column has an empty name', {
      remedy: 'Give the column a name.',
    });
  }
  return `${escapeHiddenStart(escapeCharacters(name))}=${escapeWithinSegment(value)}`;
}

/** The column and the value of a `name=value` directory, or undefined for any other name. */
export function parseHivePartition(segment: string): [name: string, value: string | null] | undefined {
  const equals = segment.indexOf('=');
  if (equals < 1) return undefined;
  const value = segment.slice(equals + 1);
  const isNull = value === NULL_MARKER || value === '';
  return [unescapeCharacters(segment.slice(0, equals)), isNull ? null : unescapeCharacters(value)];
}

/** Whether a name is that of a `name=value` directory which another writer may have escaped differently. */
export function hasOtherSpellings(segment: string): boolean {
  return segment.indexOf('=') > 0 && !PLAIN_PARTITION.test(segment);
}

/** Respells the `name=value` directories of a path as partfile would, so that equal partitions compare as equal. */
export function inOwnSpelling(path: string): string {
  const respelt = (segment: string): string =>
    hasOtherSpellings(segment) ? hivePartition(...parseHivePartition(segment)!) : segment;
  return path.split('/').map(respelt).join('/');
}
