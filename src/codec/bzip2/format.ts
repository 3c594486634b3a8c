export const BLOCK_MAGIC = 0x314159265359;
export const END_MAGIC = 0x177245385090;
/** A block holds at most this many bytes for each level. */
export const BYTES_PER_LEVEL = 100_000;

/** Gives the level that a stream's first four bytes state, or undefined if they start no stream. */
export function levelOf(header: Buffer): number | undefined {
  return /^BZh[1-9]$/.test(header.toString('latin1', 0, 4)) ? header[3] - 0x30 : undefined;
}

/** Makes the table of bzip2's CRC-32, which takes the high bit first. */
export function createCrcTable(): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ 0x04c11db7 : crc << 1;
    return crc;
  });
}

/** Gives the checksum of a stream after one more block. */
export function addBlockCrc(streamCrc: number, blockCrc: number): number {
  return (((streamCrc << 1) | (streamCrc >>> 31)) ^ blockCrc) >>> 0;
}
