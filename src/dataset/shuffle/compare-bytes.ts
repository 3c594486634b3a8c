/** Compares two runs of unsigned bytes. If one is a prefix of the other, the shorter comes first. */
export function compareBytes(a: DataView, aAt: number, aEnd: number, b: DataView, bAt: number, bEnd: number): number {
  const difference = aEnd - aAt - (bEnd - bAt);
  const end = difference > 0 ? aEnd - difference : aEnd;
  while (aAt + 4 <= end && a.getInt32(aAt) === b.getInt32(bAt)) {
    aAt += 4;
    bAt += 4;
  }
  for (; aAt < end; aAt++, bAt++) {
    const order = a.getUint8(aAt) - b.getUint8(bAt);
    if (order !== 0) return order;
  }
  return difference;
}
