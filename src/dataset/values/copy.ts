import { Refusal } from '../blame.js';
import { DEEPEST_NESTING, setProperty, shapeOf, tooDeep, unstorable, type Shape, type TypedArray } from './shape.js';

/** From this length on, V8 makes a substring point into its parent, which then stays in memory. */
const SHORTEST_SLICE = 13;
const [SMALL_SIZE, SMALL_DEPTH] = [16, 3];
const OBJECT_WEIGHT = 48;
const SLOT_WEIGHT = 16;

type Copier = (value: unknown, depth: number) => unknown;

function ownString(text: string): string {
  return text.length < SHORTEST_SLICE ? text : ` ${text}`.slice(1);
}

function rebuild(value: object, shape: Shape, copyPart: Copier, depth: number): unknown {
  if (depth > DEEPEST_NESTING) throw tooDeep();
  switch (shape) {
    case 'array': {
      const copy = (value as unknown[]).slice();
      for (let i = 0; i < copy.length; i++) copy[i] = copyPart(copy[i], depth);
      return copy;
    }
    case 'object':
    case 'bare object': {
      const copy = (shape === 'object' ? {} : Object.create(null)) as Record<string, unknown>;
      for (const name of Object.keys(value)) setProperty(copy, name, copyPart((value as typeof copy)[name], depth));
      return copy;
    }
    case 'date':
      return new Date((value as Date).getTime());
    case 'buffer':
      return Buffer.from(value as Buffer);
    case 'typed array':
      return (value as TypedArray).slice();
    case 'map': {
      const copy = new Map<unknown, unknown>();
      for (const [key, part] of value as typeof copy) copy.set(copyPart(key, depth), copyPart(part, depth));
      return copy;
    }
    case 'set': {
      const copy = new Set<unknown>();
      for (const part of value as typeof copy) copy.add(copyPart(part, depth));
      return copy;
    }
  }
}

/** Returns what storing `value` and reading it back would give, and refuses what storing would refuse. */
export function storedCopy<T>(value: T, depth: number = 0): T {
  if (typeof value === 'string') return ownString(value) as T;
  if (typeof value === 'function' || typeof value === 'symbol') throw unstorable(value);
  if (typeof value !== 'object' || value === null) return value;
  const shape = shapeOf(value);
  if (shape === undefined) throw unstorable(value);
  return rebuild(value, shape, storedCopy, depth + 1) as T;
}

function copyPlainParts(value: unknown, depth: number): unknown {
  if (typeof value === 'string') return ownString(value);
  if (typeof value !== 'object' || value === null) return value;
  const shape = shapeOf(value);
  return shape === undefined ? value : rebuild(value, shape, copyPlainParts, depth + 1);
}

/** Makes a copy that later changes do not reach. What is not plain data, or contains itself, is returned as it is. */
export function snapshot<T>(value: T): T {
  try {
    return copyPlainParts(value, 0) as T;
  } catch (error) {
    if (error instanceof Refusal) return value;
    throw error;
  }
}

function sizeOf(value: object): number {
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return (value as unknown[]).length;
  return value instanceof Map || value instanceof Set ? value.size : Object.keys(value).length;
}

/**
 * Copies the top of a value and its small parts, so that a reducer may return one scratch object for every key.
 * Large parts stay shared: copying a growing list at each step would take quadratic time.
 */
export function detach<T>(value: T, depth: number = 0): T {
  if (typeof value !== 'object' || value === null) return value;
  if (depth > SMALL_DEPTH || (depth > 0 && sizeOf(value) > SMALL_SIZE)) return value;
  const shape = shapeOf(value);
  return shape === undefined ? value : (rebuild(value, shape, detach, depth + 1) as T);
}

/** Roughly how many bytes of memory `value` takes. */
export function weightOf(value: unknown, depth: number = 0): number {
  if (typeof value === 'string') return 2 * (SLOT_WEIGHT + value.length);
  if (typeof value !== 'object' || value === null) return SLOT_WEIGHT;
  if (ArrayBuffer.isView(value)) return 4 * OBJECT_WEIGHT + value.byteLength;
  if (depth > DEEPEST_NESTING) throw tooDeep();
  const isCollection = Array.isArray(value) || value instanceof Set || value instanceof Map;
  let weight = OBJECT_WEIGHT;
  for (const part of isCollection ? value : Object.values(value)) weight += weightOf(part, depth + 1);
  return weight;
}
