import { Refusal } from '../blame.js';

/** The kinds of object that can be stored and read back as they were. */
export type Shape = 'array' | 'object' | 'bare object' | 'date' | 'buffer' | 'typed array' | 'map' | 'set';

export const DEEPEST_NESTING: number = 500;

/** A position in this list is part of the object file format, so it may only grow at its end. */
export const TYPED_ARRAYS = [
  ...[Uint8Array, Int8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array],
  ...[Float32Array, Float64Array, BigInt64Array, BigUint64Array],
] as const;
export type TypedArray = InstanceType<(typeof TYPED_ARRAYS)[number]>;

const SHAPES: ReadonlyMap<unknown, Shape> = new Map<unknown, Shape>([
  [null, 'bare object'],
  [Date.prototype, 'date'],
  [Buffer.prototype, 'buffer'],
  [Map.prototype, 'map'],
  [Set.prototype, 'set'],
  ...TYPED_ARRAYS.map((type) => [type.prototype, 'typed array'] as const),
]);

/** The shape of `value`, or undefined if storing it would lose something. */
export function shapeOf(value: object): Shape | undefined {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (Array.isArray(value)) {
    // Array.prototype of any realm is itself an array, and that of a subclass is not.
    return Array.isArray(prototype) && isDense(value) ? 'array' : undefined;
  }
  const shape = prototype === Object.prototype ? 'object' : (SHAPES.get(prototype) ?? foreignShapeOf(prototype!));
  if (shape === 'object' || shape === 'bare object') return hasHiddenKeys(value) ? undefined : shape;
  if (shape === 'buffer' || shape === 'typed array') return shape;
  return shape !== undefined && Object.keys(value).length === 0 ? shape : undefined;
}

function isDense(array: unknown[]): boolean {
  for (let i = 0; i < array.length; i++) if (array[i] === undefined && !(i in array)) return false;
  return Object.values(array).length === array.length;
}

function hasHiddenKeys(value: object): boolean {
  return (
    Object.getOwnPropertySymbols(value).length > 0 ||
    Object.getOwnPropertyNames(value).length > Object.keys(value).length
  );
}

/** Recognises a plain object from another realm, such as a test runner's sandbox. */
function foreignShapeOf(prototype: object): Shape | undefined {
  return Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf') ? 'object' : undefined;
}

/** Sets an own property, even one called `__proto__`, where a plain assignment would replace the prototype. */
export function setProperty(target: Record<string, unknown>, name: string, value: unknown): void {
  if (name !== '__proto__') target[name] = value;
  else Object.defineProperty(target, name, { value, enumerable: true, writable: true, configurable: true });
}

function describe(value: unknown): string {
  if (typeof value !== 'object' || value === null) return `a ${typeof value}`;
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (Array.isArray(prototype)) return 'an array with holes or named properties';
  if (prototype === null || prototype === Object.prototype)
    return 'an object with a symbol or a non-enumerable property';
  const name = prototype.constructor?.name || 'a class';
  return SHAPES.has(prototype) ? `a ${name} with properties of its own` : `an instance of ${name}`;
}

export function unstorable(value: unknown): Refusal {
  return new Refusal(
    `${describe(value)} cannot be stored and read back as it is`,
    'Turn it into plain data first: primitives, arrays, plain objects, Dates, bytes, Maps and Sets.',
  );
}

export function tooDeep(): Refusal {
  return new Refusal(
    `a value contains itself, or is nested more than ${DEEPEST_NESTING} deep`,
    'Replace the reference that leads back with an id.',
  );
}
