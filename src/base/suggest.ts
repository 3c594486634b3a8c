import type * as Levenshtein from 'fastest-levenshtein';
import { loadModule } from './load.js';

const MOST_NAMES_LISTED = 20;

/** The known name that `given` is most likely a misspelling of. */
export function nearMatch(
  given: string,
  known: readonly string[],
  mostEdits: number = Math.max(2, Math.floor(given.length / 3)),
): string | undefined {
  const { distance } = loadModule<typeof Levenshtein>('fastest-levenshtein');
  let best: string | undefined;
  let bestDistance = mostEdits + 1;
  for (const name of known) {
    const edits = distance(given.toLowerCase(), name.toLowerCase());
    if (edits < bestDistance && edits < Math.max(given.length, name.length)) [best, bestDistance] = [name, edits];
  }
  return best;
}

/** A remedy for an unknown name: its near match, or else the choices. */
export function suggestName(given: string, known: readonly string[]): string {
  const match = nearMatch(given, known);
  if (match !== undefined) return `Did you mean "${match}"?`;
  const more = known.length > MOST_NAMES_LISTED ? ', ...' : '';
  return `Use one of: ${known.slice(0, MOST_NAMES_LISTED).join(', ')}${more}.`;
}
