import { joinPath, nameOf } from '../../fs/paths.js';
import { hasOtherSpellings, inOwnSpelling } from '../../path/escape.js';
import { directoryOf } from '../reserved-paths.js';
import type { Output } from '../output.js';
import { forEachPaced } from '../../base/pace.js';

/**
 * Finds the directories of an output that stand for one partition. Spark writes `_y=1` where partfile writes `%5Fy=1`,
 * and DuckDB writes `k=Z%C3%BCrich` for `k=Zürich`. Each directory is listed at most once.
 */
export class Spellings {
  readonly #output: Output;
  /** For each listed directory, its sub-directories grouped by the spelling that partfile would give them. */
  readonly #listings: Map<string, Promise<Map<string, string[]>>> = new Map();
  readonly #adopted: Map<string, Promise<string>> = new Map();

  constructor(output: Output) {
    this.#output = output;
  }

  /** Respells a new file's path to use the directories that its partition has, since a catalogue may point at those. */
  async adopt(path: string): Promise<string> {
    return joinPath(await this.#adoptDirectory(directoryOf(path)), nameOf(path));
  }

  /** Lists every existing directory of the partition at `directory`, in any spelling. No link is followed. */
  async existing(directory: string): Promise<string[]> {
    if (directory === '') return [''];
    const found: string[] = [];
    const name = nameOf(directory);
    for (const parent of await this.existing(directoryOf(directory))) {
      for (const twin of await this.#twinsOf(parent, name)) found.push(joinPath(parent, twin));
    }
    return found;
  }

  #adoptDirectory(directory: string): Promise<string> | string {
    if (!directory.split('/').some(hasOtherSpellings)) return directory;
    const adopt = async (): Promise<string> => {
      const [parent, name] = [await this.#adoptDirectory(directoryOf(directory)), nameOf(directory)];
      const own = joinPath(parent, name);
      // The usual spelling is tried first, so that an append to an existing partition lists nothing.
      if (!hasOtherSpellings(name) || (!this.#listings.has(parent) && (await this.#output.has(own)))) return own;
      const twins = await this.#twinsOf(parent, name);
      return twins.length === 0 || twins.includes(name) ? own : joinPath(parent, twins[0]);
    };
    if (!this.#adopted.has(directory)) this.#adopted.set(directory, adopt());
    return this.#adopted.get(directory)!;
  }

  async #twinsOf(parent: string, name: string): Promise<string[]> {
    const list = async (): Promise<Map<string, string[]>> => {
      const names = new Map<string, string[]>();
      const isDirectory = parent === '' || (await this.#output.stat(parent))?.type === 'directory';
      await forEachPaced(isDirectory ? await this.#output.list(parent) : [], (entry) => {
        const key = inOwnSpelling(entry.name);
        if (entry.type === 'directory') names.set(key, [...(names.get(key) ?? []), entry.name].sort());
      });
      return names;
    };
    if (!this.#listings.has(parent)) this.#listings.set(parent, list());
    return (await this.#listings.get(parent)!).get(inOwnSpelling(name)) ?? [];
  }
}
