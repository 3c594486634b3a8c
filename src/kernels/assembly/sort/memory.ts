// Where the sorting kernel keeps its data. Pages that are never touched take up no memory.

const MEBIBYTE: usize = 1 << 20;
const SLACK: usize = 1 << 10;

export const LARGEST_BLOCK: u32 = 4 << 20;
export const MOST_RECORDS: u32 = 1 << 18;
export const MOST_FIELDS: u32 = 4096;
export const MOST_KEYS: u32 = 1 << 17;

/** The encoding table, with an entry for each code point below U+10000. */
export const CODES: usize = 0x10000;
/** The lists and texts of the plan. */
export const PLAN: usize = CODES + 0x40000;
/** The fields of the current record: where each starts and ends, its kind, and a spare word. */
export const FIELDS: usize = PLAN + MEBIBYTE;
export const INPUT: usize = FIELDS + MOST_FIELDS * 16 + SLACK;
/** The hash table of the keys. A slot holds a hash and the address of its key. */
export const SLOTS: usize = INPUT + LARGEST_BLOCK + SLACK;
export const SLOT_COUNT: u32 = 2 * MOST_KEYS;
/** Each key is its route, its length, and its bytes up to a multiple of eight. */
export const KEYS: usize = SLOTS + SLOT_COUNT * 8;
export const KEYS_END: usize = KEYS + 8 * MEBIBYTE;
/** For each line of the block: its start, its key or 0, and the address and length of its spelling. */
export const RECORDS: usize = KEYS_END + SLACK;
/** For each route, its group in the current block plus one. */
export const GROUP_OF_ROUTE: usize = RECORDS + MOST_RECORDS * 16;
/** For each group: its route, and where its next record goes. */
export const GROUPS: usize = GROUP_OF_ROUTE + MOST_KEYS * 4;
/** One record as UTF-8, before it is encoded. */
export const DRAFT: usize = GROUPS + MOST_KEYS * 8;
export const DRAFT_END: usize = DRAFT + MEBIBYTE;
/** The records as they are written, in the order of the input. */
export const SPELT: usize = DRAFT_END + SLACK;
export const SPELT_END: usize = SPELT + 16 * MEBIBYTE;
export const RESULT: usize = SPELT_END + SLACK;
export const MEMORY_END: usize = RESULT + 24 * MEBIBYTE;
