/**
 * The lines of a block, of which the ordinary ones are spelt as their files will hold them. Those of one route form a
 * group, and each has a place. Places are numbered group by group, and within a group in the order of the input.
 */
export class SortedBlock {
  /** Where each line starts in the input, and then where the last one ends. */
  readonly starts: Int32Array;
  /** The group of each line, or -1 if it is not ordinary. */
  readonly groups: Int32Array;
  /** The route of each group. */
  readonly routes: Int32Array;
  /** The first place of each group, and then the number of places. */
  readonly firsts: Int32Array;
  /** The line at each place. */
  readonly lines: Int32Array;
  /** Where each place starts in `text`, and then where the last one ends. */
  readonly offsets: Int32Array;
  readonly text: Uint8Array;

  /** Views what the kernel has gathered. */
  constructor({ buffer, byteOffset, length }: Uint8Array) {
    let at = byteOffset;
    const next = (count: number): Int32Array => new Int32Array(buffer, (at += 4 * count) - 4 * count, count);
    const [lines, groups, places] = next(3);
    this.starts = next(lines + 1);
    this.groups = next(lines);
    this.routes = next(groups);
    this.firsts = next(groups + 1);
    this.lines = next(places);
    this.offsets = next(places + 1);
    this.text = new Uint8Array(buffer, at, byteOffset + length - at);
  }
}
