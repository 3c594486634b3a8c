import { PartfileError } from '../base/errors.js';
import { alreadyExists, notADirectory, notAFile, notEmpty, notFound } from '../fs/failures.js';
import type { DirectoryEntry, FileStatus } from '../fs/file-system.js';
import { joinPath, nameOf, parentOf, segmentsOf } from '../fs/paths.js';
import type { Contents, Store } from './strict-store.js';

const ROOT = 0;

interface Entry {
  readonly name: string;
  readonly node: number;
}

/** An edit sets one name in one directory, or clears it if there is no `node`. */
interface Edit {
  readonly directory: number;
  readonly name: string;
  readonly node?: number;
}

/** An atomic change of names. A power cut keeps it whole or not at all, and never without those it `needs`. */
interface Change {
  readonly edits: readonly Edit[];
  readonly needs: readonly number[];
}

/** Imitates a disk. A change of names is durable once a directory that it touches has been synced. */
export class StrictTree implements Store {
  readonly #foldsCase: boolean;
  readonly #files = new Map<number, Contents>();
  readonly #directories = new Map<number, Map<string, Entry>>();
  readonly #history: Change[] = [];
  readonly #unsynced = new Set<number>();
  readonly #changesByDirectory = new Map<number, number[]>();
  readonly #lastChangeOfName = new Map<string, number>();
  #nextNode: number = ROOT + 1;

  constructor(foldsCase: boolean) {
    this.#foldsCase = foldsCase;
  }

  stat(path: string): FileStatus | undefined {
    const node = this.#find(path);
    if (node === undefined) return undefined;
    const file = this.#files.get(node);
    return { type: file ? 'file' : 'directory', size: file?.size ?? 0, modified: file?.modified ?? Date.now() };
  }

  file(path: string): Contents {
    const node = this.#find(path);
    if (node === undefined) throw notFound(path);
    const file = this.#files.get(node);
    if (!file) throw notAFile(path);
    return file;
  }

  list(path: string): DirectoryEntry[] {
    // The newest entry comes first, so that no caller comes to rely on the order of creation.
    return [...this.#entries(this.#directory(path)).values()]
      .map(({ name, node }): DirectoryEntry => ({ name, type: this.#files.has(node) ? 'file' : 'directory' }))
      .reverse();
  }

  create(path: string, contents: Contents): void {
    if (this.#find(path) !== undefined) throw alreadyExists(path);
    this.#addFile(path, contents);
  }

  put(path: string, contents: Contents): void {
    if (this.stat(path)?.type === 'directory') throw notAFile(path);
    const start = this.#history.length;
    this.makeDirectory(parentOf(path));
    this.#addFile(path, contents);
    this.#settle([...this.#unsynced].filter((index) => index >= start));
  }

  makeDirectory(path: string): void {
    let directory = ROOT;
    for (const name of segmentsOf(path)) {
      let node = this.#entries(directory).get(this.#key(name))?.node;
      if (node === undefined) this.#change([{ directory, name, node: (node = this.#nextNode++) }]);
      if (this.#files.has(node)) throw notADirectory(path);
      directory = node;
    }
  }

  rename(from: string, to: string): void {
    const node = this.#find(from);
    if (node === undefined) throw notFound(from);
    const target = { directory: this.#directory(parentOf(to), to), name: nameOf(to), node };
    const replaced = this.#find(to);
    if (this.#key(to).startsWith(`${this.#key(from)}/`)) {
      throw new PartfileError('INVALID_PATH', 'a directory cannot be moved into itself', { path: to });
    }
    if (replaced !== undefined && replaced !== node) {
      if (this.#files.has(node) && !this.#files.has(replaced)) throw notAFile(to);
      if (!this.#files.has(node)) throw this.#files.has(replaced) ? notADirectory(to) : alreadyExists(to);
    }
    this.#change([{ directory: this.#directory(parentOf(from)), name: nameOf(from) }, target]);
  }

  remove(path: string, recursive: boolean, isPartial: boolean): void {
    const node = this.#find(path);
    if (node === undefined) return;
    if (!recursive && this.#entries(node).size > 0) throw notEmpty(path);
    const below = (directory: number): Required<Edit>[] =>
      [...this.#entries(directory).values()].flatMap((entry) => [...below(entry.node), { directory, ...entry }]);
    const doomed = below(node);
    if (node !== ROOT) doomed.push({ directory: this.#directory(parentOf(path)), name: nameOf(path), node });
    for (const { directory, name, node: removed } of doomed.slice(0, isPartial ? doomed.length >> 1 : undefined)) {
      // A directory can go only once it is empty, so its removal needs the earlier changes within it.
      this.#change([{ directory, name }], this.#changesByDirectory.get(removed));
    }
  }

  syncDirectory(path: string): void {
    const node = this.#directory(path);
    this.#settle(this.#changesByDirectory.get(node) ?? []);
    this.#changesByDirectory.delete(node);
  }

  files(directory: string): string[] {
    const below = (node: number, path: string): string[] =>
      this.#files.has(node)
        ? [path]
        : [...this.#entries(node).values()].flatMap((entry) => below(entry.node, joinPath(path, entry.name)));
    return this.stat(directory)?.type === 'directory' ? below(this.#directory(directory), '') : [];
  }

  copy(): StrictTree {
    const copy = this.#withFiles((contents) => contents.copy());
    for (const [index, change] of this.#history.entries()) copy.#record(change, this.#unsynced.has(index));
    return copy;
  }

  afterPowerCut(random?: () => number): StrictTree {
    const copy = this.#withFiles((contents) => contents.afterPowerCut(random));
    const lost = new Set<number>();
    for (const [index, { edits, needs }] of this.#history.entries()) {
      const isLucky = (): boolean => random !== undefined && !needs.some((need) => lost.has(need)) && random() < 0.6;
      if (!this.#unsynced.has(index) || isLucky()) copy.#record({ edits, needs: [] }, false);
      else lost.add(index);
    }
    return copy;
  }

  #withFiles(convert: (contents: Contents) => Contents): StrictTree {
    const copy = new StrictTree(this.#foldsCase);
    copy.#nextNode = this.#nextNode;
    for (const [node, contents] of this.#files) copy.#files.set(node, convert(contents));
    return copy;
  }

  #addFile(path: string, contents: Contents): void {
    const directory = this.#directory(parentOf(path), path);
    this.#files.set(this.#nextNode, contents);
    this.#change([{ directory, name: nameOf(path), node: this.#nextNode++ }]);
  }

  #change(edits: readonly Edit[], alsoNeeds: readonly number[] = []): void {
    const earlier = edits.flatMap(
      ({ directory, name }) => this.#lastChangeOfName.get(this.#slot(directory, name)) ?? [],
    );
    this.#record({ edits, needs: [...earlier, ...alsoNeeds] }, true);
  }

  #record(change: Change, isUnsynced: boolean): void {
    const index = this.#history.push(change) - 1;
    if (isUnsynced) this.#unsynced.add(index);
    for (const { directory, name, node } of change.edits) {
      if (node === undefined) this.#entries(directory).delete(this.#key(name));
      else this.#entries(directory).set(this.#key(name), { name, node });
      if (!isUnsynced) continue;
      this.#lastChangeOfName.set(this.#slot(directory, name), index);
      if (!this.#changesByDirectory.has(directory)) this.#changesByDirectory.set(directory, []);
      this.#changesByDirectory.get(directory)!.push(index);
    }
  }

  #settle(indexes: readonly number[]): void {
    const due = [...indexes];
    for (const index of due) {
      if (this.#unsynced.delete(index)) for (const need of this.#history[index].needs) due.push(need);
    }
  }

  #key(name: string): string {
    return this.#foldsCase ? name.normalize().toLowerCase() : name;
  }

  #slot(directory: number, name: string): string {
    return `${directory}/${this.#key(name)}`;
  }

  #entries(directory: number): Map<string, Entry> {
    let entries = this.#directories.get(directory);
    if (!entries) this.#directories.set(directory, (entries = new Map<string, Entry>()));
    return entries;
  }

  #find(path: string): number | undefined {
    let node: number | undefined = ROOT;
    for (const name of segmentsOf(path)) {
      node = this.#directories.get(node)?.get(this.#key(name))?.node;
      if (node === undefined) break;
    }
    return node;
  }

  #directory(path: string, blamed: string = path): number {
    const node = this.#find(path);
    if (node === undefined) throw notFound(blamed);
    if (this.#files.has(node)) throw notADirectory(blamed);
    return node;
  }
}
