// What the caller sets before the first block. Each list and text is an address within `PLAN`.
/* eslint-disable prefer-const -- The caller assigns to these from outside. */

export const enum Syntax {
  Lines,
  Csv,
  Json,
}

// How the input is cut.
export let inputSyntax: Syntax = Syntax.Lines;
export let delimiter: u32 = 0;
/** The byte that encloses a field of CSV, or 0xff for none. */
export let quote: u32 = 0;
export let endsWithLf: bool = false;
export let endsWithCrLf: bool = false;
export let longestRecord: u32 = 0;
/** An ordinary record has so many fields, at least and at most. */
export let leastFields: u32 = 0;
export let mostFields: u32 = 0;
/** The fields that stand before this one are only counted. */
export let firstField: u32 = 0;
/** For each byte: bit 0 if a line that starts with it is not ordinary, and bit 1 if a blank row may hold it. */
export let lineStarts: usize = 0;
/** Whether a row that is blank is not ordinary. */
export let skipsBlank: bool = false;
/** A byte for each hash, which is 1 for the names of the header. It is 0 if no header is looked for. */
export let headerHashes: usize = 0;
/** The field that is looked at besides the first. */
export let lastOfHeader: u32 = 0;
/** The names of JSON's members. Each is its address, its length, and 1 if it is left out of a whole object. */
export let names: usize = 0;
export let nameCount: u32 = 0;
/** Whether an object may have other members too, in any order. A field's number is then that of its name. */
export let takesAnyShape: bool = false;

// What routes a record. Each of these fields is its number and its `Precision`.
export let keyFields: usize = 0;
export let keyFieldCount: u32 = 0;

// How a record is spelt. Each piece is the address and length of a text, and the field that follows that.
export let pieces: usize = 0;
export let pieceCount: u32 = 0;
export let outputSyntax: Syntax = Syntax.Lines;
export let nullText: usize = 0;
/** This is -1 if a null is not ordinary. */
export let nullLength: i32 = 0;
export let quotesAll: bool = false;
/** For each byte of ASCII: 1 if a field that holds it is not ordinary, and 2 if it needs quotes. */
export let characters: usize = 0;
/** The same set for vectors: byte `n` has bit `m` if the set has the character `16 m + n`. */
export let characterBits: usize = 0;
/** Whether some member is left out of a whole object. */
export let dropsMembers: bool = false;
/** Whether the output is encoded by the table at `CODES`. */
export let isEncoded: bool = false;
