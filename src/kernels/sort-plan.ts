// What the sorting kernel is told about an input and its output. A plan is plain data, so it can go to another thread.

/** The most that a plan may have: fields in a record, members that are named, and bytes in all its texts. */
export const MOST_FIELDS: number = 4096;
export const MOST_MEMBERS: number = 256;
export const MOST_TEXT: number = 256 << 10;
export const LARGEST_BLOCK: number = 4 << 20;

/** How lines are cut, and which of them the reader must see for itself. */
export interface LineRules {
  readonly syntax: 'lines' | 'csv' | 'jsonl';
  /** One character of ASCII. JSON has none. */
  readonly delimiter: string;
  readonly hasQuotes: boolean;
  readonly endsWithLf: boolean;
  readonly endsWithCrLf: boolean;
  readonly longestRecord: number;
  /** How many fields each record must have, if that is checked. */
  readonly width: number | undefined;
  /** The bytes with which a comment or a leftover may start. */
  readonly oddStarts: readonly number[];
  /** Whether a row of only white space and delimiters may be no record. */
  readonly skipsBlank: boolean;
  /** A row may repeat the header if its first field and its field `last` both have one of these hashes. */
  readonly header: { readonly hashes: readonly number[]; readonly last: number } | undefined;
}

/** The shortest span of time that a path tells apart. With `hourInAnyZone`, its zone is whole hours from UTC. */
export const PRECISIONS = ['exact', 'minute', 'hour', 'hourInAnyZone'] as const;
/** These stand in a piece for no field, and for the whole record. */
export const [NO_FIELD, WHOLE] = [-1, -2];

export interface SortPlan {
  readonly lines: LineRules;
  /** An ordinary record has so many fields, at least and at most. */
  readonly leastFields: number;
  readonly mostFields: number;
  /** The members of JSON by the numbers of their fields, and whether each is left out of a whole object. */
  readonly members: readonly { readonly name: string; readonly isDropped: boolean }[];
  /** Whether an object may have further members, in any order. */
  readonly takesAnyShape: boolean;
  /** The fields that the path depends on. */
  readonly keyFields: readonly { readonly field: number; readonly precision: (typeof PRECISIONS)[number] }[];
  /** A record is written as each of these texts, followed by its field. */
  readonly pieces: readonly (readonly [text: string, field: number])[];
  readonly fields: 'plain' | 'csv' | 'json';
  readonly nullValue: string | undefined;
  /** The characters of ASCII with which a field is not ordinary, and those for which it gets quotes. */
  readonly avoided: string;
  readonly quoted: string;
  readonly quotesAll: boolean;
}
