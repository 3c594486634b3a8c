import { endianness } from 'node:os';
import binary from './assembly/sort.js?kernel';
import { kernelOf, type Global, type Kernel } from './instance.js';
import { MOST_FIELDS, PRECISIONS, type SortPlan } from './sort-plan.js';

type Constant = 'CODES' | 'INPUT' | 'KEYS' | 'KEYS_END' | 'MOST_KEYS' | 'PLAN' | 'RESULT' | 'keyCount' | 'keysEnd';

interface Exports extends Record<Constant, Global> {
  forgetKeys(): void;
  forgetShape(): void;
  scan(size: number): void;
  gather(): number;
}

const SYNTAXES = { lines: 0, plain: 0, csv: 1, jsonl: 2, json: 2 } as const;
const [QUOTE, NO_QUOTE, SPACE] = [0x22, 0xff, 0x20];
const HEADER_HASHES = 4096;
/** A key ends each field with this plus its kind. In a time, the two bytes stand for any digit up to 5 and up to 9. */
export const [FIELD_END, UP_TO_FIVE, UP_TO_NINE] = [0xf8, 0xf5, 0xf6];

const load = kernelOf<Exports>(binary);

/** Gives the number of a key's route, or -1 if the record path must see each record that has it. */
export type RouteOf = (key: Buffer) => number;

/** This thread's sorting kernel, set up for one plan. Making another ends its use. */
export class Sorter {
  readonly #kernel: Kernel<Exports>;

  /** The results are viewed as arrays of the machine's own byte order. */
  static get isAvailable(): boolean {
    return endianness() === 'LE' && load() !== undefined;
  }

  /** `codes` is the table of the output's charset, unless that is UTF-8. */
  constructor(plan: SortPlan, codes: Uint32Array | undefined) {
    const { exports, bytes } = (this.#kernel = load()!);
    if (codes) new Uint32Array(bytes.buffer).set(codes, exports.CODES.value / 4);
    let free = exports.PLAN.value;
    const store = ({ buffer, byteOffset, byteLength }: ArrayBufferView): number => {
      bytes.set(new Uint8Array(buffer, byteOffset, byteLength), free);
      return (free += byteLength) - byteLength;
    };
    const settings = { ...settingsFor(plan, store), isEncoded: codes !== undefined };
    const globals = exports as unknown as Record<string, Global>;
    for (const [name, value] of Object.entries(settings)) globals[name].value = Number(value);
    exports.forgetKeys();
    exports.forgetShape();
  }

  /** Whether so many keys are known that new ones may find no room. */
  get isFull(): boolean {
    const { keyCount, keysEnd, MOST_KEYS, KEYS, KEYS_END } = this.#kernel.exports;
    return keyCount.value === MOST_KEYS.value || keysEnd.value - KEYS.value > (KEYS_END.value - KEYS.value) * 0.9;
  }

  /** Sorts whole lines of valid UTF-8. The result is that of a `SortedBlock`, and is valid until the next call. */
  sort(block: Uint8Array, routeOf: RouteOf): Uint8Array {
    const { exports, bytes } = this.#kernel;
    let key = exports.keysEnd.value;
    bytes.set(block, exports.INPUT.value);
    exports.scan(block.length);
    for (const end = exports.keysEnd.value; key < end;) {
      const length = bytes.readInt32LE(key + 4);
      bytes.writeInt32LE(routeOf(bytes.subarray(key + 8, key + 8 + length)), key);
      key += (length + 15) & ~7;
    }
    return bytes.subarray(exports.RESULT.value, exports.RESULT.value + exports.gather());
  }
}

/** The values of the kernel's variables. `store` puts bytes into its memory and gives their address. */
function settingsFor(plan: SortPlan, store: (bytes: ArrayBufferView) => number): Record<string, number | boolean> {
  const { lines, members, keyFields, pieces, nullValue, avoided, quoted } = plan;
  const text = (value: string): number[] => [store(Buffer.from(value)), Buffer.byteLength(value)];
  const list = (items: number[][]): number => store(Int32Array.from(items.flat()));
  const delimiter = lines.delimiter.charCodeAt(0);
  const lineStarts = new Uint8Array(256).fill(2, 0, SPACE + 1).fill(2, delimiter, delimiter + 1);
  for (const byte of lines.oddStarts) lineStarts[byte] |= 1;
  const hashes = new Uint8Array(HEADER_HASHES);
  for (const hash of lines.header?.hashes ?? []) hashes[hash] = 1;
  const [characters, characterBits] = [new Uint8Array(128), new Uint8Array(16)];
  for (const byte of Buffer.from(quoted + avoided)) {
    characters[byte] = avoided.includes(String.fromCharCode(byte)) ? 1 : 2;
    characterBits[byte & 15] |= 1 << (byte >> 4);
  }
  const used = [...keyFields.map(({ field }) => field), ...pieces.map(([, field]) => field)].filter((it) => it >= 0);
  const isCounted = lines.header !== undefined || plan.leastFields > 0;
  return {
    inputSyntax: SYNTAXES[lines.syntax],
    delimiter,
    quote: lines.hasQuotes ? QUOTE : NO_QUOTE,
    endsWithLf: lines.endsWithLf,
    endsWithCrLf: lines.endsWithCrLf,
    longestRecord: Math.min(lines.longestRecord, 2 ** 30),
    leastFields: plan.leastFields,
    mostFields: plan.mostFields,
    firstField: lines.header || lines.hasQuotes ? 0 : Math.min(...used, MOST_FIELDS - Number(isCounted) * 32),
    lineStarts: store(lineStarts),
    skipsBlank: lines.skipsBlank,
    headerHashes: lines.header ? store(hashes) : 0,
    lastOfHeader: lines.header?.last ?? 0,
    names: list(members.map(({ name, isDropped }) => [...text(name), Number(isDropped)])),
    nameCount: members.length,
    takesAnyShape: plan.takesAnyShape,
    dropsMembers: members.some(({ isDropped }) => isDropped),
    keyFields: list(keyFields.map(({ field, precision }) => [field, PRECISIONS.indexOf(precision)])),
    keyFieldCount: keyFields.length,
    pieces: list(pieces.map(([before, field]) => [...text(before), field])),
    pieceCount: pieces.length,
    outputSyntax: SYNTAXES[plan.fields],
    nullText: text(nullValue ?? '')[0],
    nullLength: nullValue === undefined ? -1 : Buffer.byteLength(nullValue),
    quotesAll: plan.quotesAll,
    characters: store(characters),
    characterBits: store(characterBits),
  };
}
