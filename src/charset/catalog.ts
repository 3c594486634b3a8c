import type { Charset } from './charset.js';
import type { CodeTable } from './code-table.js';
import { addFourByteCodes, Gb18030 } from './gb18030.js';
import { MULTI_BYTE } from './multi-byte.js';
import { ALIASES, RELATIVES } from './names.js';
import { iconvTable, SINGLE_BYTE } from './single-byte.js';
import { TableCharset } from './table-charset.js';
import { Cesu8, WIDE_FORMS, WideUnicode } from './unicode.js';
import { Utf7, UTF_7_FORMS } from './utf7.js';
import { Utf8 } from './utf8.js';

export const UTF_8: Charset = new Utf8('UTF-8');

const created: Map<string, Charset> = new Map([[UTF_8.name, UTF_8]]);
let namesByKey: Map<string, string> | undefined;

/** The proper name of every built-in charset. */
export function charsetNames(): string[] {
  const families = [MULTI_BYTE, WIDE_FORMS, SINGLE_BYTE, UTF_7_FORMS];
  return [UTF_8.name, ...families.flatMap((family) => Object.keys(family)), 'CESU-8'];
}

export function aliasesOf(name: string): string[] {
  return ALIASES[name]?.match(/\S+/g) ?? [];
}

/** Strips a name of its case and punctuation, which do not count when names are compared. */
export function keyOf(name: string): string {
  return name.toLowerCase().replace(/[\s_.:+-]/g, '');
}

/** Finds a built-in charset by name or alias. It is the same object each time, and loads no table until it is used. */
export function findCharset(nameOrAlias: string): Charset | undefined {
  const name = created.has(nameOrAlias) ? nameOrAlias : properName(keyOf(nameOrAlias));
  if (name === undefined) return undefined;
  if (!created.has(name)) created.set(name, create(name));
  return created.get(name);
}

function properName(key: string): string | undefined {
  if (key === 'utf8') return UTF_8.name;
  namesByKey ??= new Map(
    charsetNames().flatMap((name) => [name, ...aliasesOf(name)].map((alias) => [keyOf(alias), name] as const)),
  );
  if (namesByKey.has(key)) return namesByKey.get(key);
  const table = iconvTable(key)?.table;
  return Object.keys(SINGLE_BYTE).find((name) => SINGLE_BYTE[name].table === table);
}

function create(name: string): Charset {
  if (name in WIDE_FORMS) return new WideUnicode(name, WIDE_FORMS[name]);
  if (name in UTF_7_FORMS) return new Utf7(name, UTF_7_FORMS[name]);
  if (name === 'CESU-8') return new Cesu8(name);
  const relatives = (): Map<string, Charset> => new Map(RELATIVES[name]?.map((other) => [other, findCharset(other)!]));
  return new (name === 'GB18030' ? Gb18030 : TableCharset)(name, (table) => fill(table, name), relatives);
}

function fill(table: CodeTable, name: string): void {
  if (name in SINGLE_BYTE) table.addCharacters(iconvTable(SINGLE_BYTE[name].table)!.characters);
  else for (const tableName of MULTI_BYTE[name].tables) table.addRows(tableName);
  if (name === 'GB18030') addFourByteCodes(table);
  table.correct(SINGLE_BYTE[name] ?? MULTI_BYTE[name]);
}
