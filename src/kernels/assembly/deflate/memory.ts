// Where the deflate kernel keeps its tables. The first page holds the compiler's static data.

/** For each hash of four bytes, the low 16 bits of the last position that had it. */
export const SHORT_HEADS: usize = 0x10000;
/** The same for longer hashes. */
export const LONG_HEADS: usize = 0x20000;
/** For each position of the window, the one before it with the same long hash. */
export const CHAIN: usize = 0x30000;
export const TABLE_SIZE: usize = 0x10000;
/** The literals and matches of the current block, 32 bits each. */
export const TOKENS: usize = 0x40000;
export const TOKENS_SIZE: usize = 0x20000;
/** The input starts at a multiple of 65,536, so an empty slot of a table stands for its first byte. */
export const INPUT: usize = 0x60000;
export const LARGEST_INPUT: u32 = 1 << 20;
/** Stored blocks are the worst case. They add a few bytes to each block of tokens. */
export const OUTPUT: usize = INPUT + LARGEST_INPUT + 0x1000;
export const MEMORY_END: usize = OUTPUT + LARGEST_INPUT + 0x1000;

export const WINDOW: u32 = 32768;
export const LONGEST_MATCH: u32 = 258;
