// JavaScript lists an object's whole-number names first, so columns such as "2024" would change their places. An
// object that is made from such columns carries their order.

// A format may be linked to another copy of this package than the reader; a registered symbol is the same in both.
const ORDER: symbol = Symbol.for('partfile.fieldOrder');

type Entry = readonly [name: string, value: unknown];

/** An object whose entries {@link entriesOf} gives back in this order. */
export function objectOf(entries: readonly Entry[]): Record<string, unknown> {
  const object = Object.fromEntries(entries);
  if (!entries.some(([name]) => name.charCodeAt(0) <= 0x39)) return object;
  return Object.defineProperty(object, ORDER, { value: entries.map(([name]) => name) });
}

/** The names of an object's fields in their order. Those that were added after `objectOf` come last. */
export function fieldNamesOf(object: object): string[] {
  const names = Object.keys(object);
  const order = (object as Record<symbol, string[] | undefined>)[ORDER];
  return order ? [...new Set([...order.filter((name) => Object.hasOwn(object, name)), ...names])] : names;
}

export function entriesOf(object: object): [name: string, value: unknown][] {
  return fieldNamesOf(object).map((name) => [name, (object as Record<string, unknown>)[name]]);
}

export function fieldValuesOf(object: object): unknown[] {
  return ORDER in object ? entriesOf(object).map(([, value]) => value) : Object.values(object);
}
