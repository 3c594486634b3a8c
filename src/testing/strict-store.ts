import type { DirectoryEntry, FileStatus } from '../fs/file-system.js';

/** The bytes of one file. Chunks never change, so copies share them. */
export class Contents {
  chunks: Buffer[] = [];
  size: number = 0;
  modified: number = Date.now();
  /** The chunks that have been synced, and so survive a power cut. */
  synced: readonly Buffer[] = [];

  static of(chunks: readonly Buffer[]): Contents {
    const contents = new Contents();
    for (const chunk of chunks) contents.add(chunk);
    contents.sync();
    return contents;
  }

  add(chunk: Buffer): void {
    if (chunk.length > 0) this.chunks.push(chunk);
    this.size += chunk.length;
    this.modified = Date.now();
  }

  truncate(size: number): void {
    this.chunks = size === 0 ? [] : [Buffer.concat(this.chunks, size)];
    this.size = size;
    this.modified = Date.now();
  }

  sync(): void {
    this.synced = [...this.chunks];
  }

  copy(): Contents {
    return Object.assign(new Contents(), this, { chunks: [...this.chunks] });
  }

  /** Returns what a power cut leaves. With `random`, some unsynced bytes may survive, or come back as zeros. */
  afterPowerCut(random?: () => number): Contents {
    let chunks = this.synced;
    if (random && random() < 0.5) {
      const [all, old] = [Buffer.concat(this.chunks), Buffer.concat(this.synced)];
      const kept = Math.min(old.length, all.length);
      if (random() < 0.3) all.fill(0, kept);
      chunks = [all.subarray(0, kept + Math.round(random() * (all.length - kept)))];
    }
    return Object.assign(Contents.of(chunks), { modified: this.modified });
  }
}

/** The names and bytes behind a `StrictFileSystem`. With `isPartial`, a call that is not atomic stops halfway. */
export interface Store {
  stat(path: string): FileStatus | undefined;
  file(path: string): Contents;
  list(path: string): DirectoryEntry[];
  /** Adds a file that does not exist. */
  create(path: string, contents: Contents): void;
  /** Adds or replaces a file, durably, with the directories above it. */
  put(path: string, contents: Contents): void;
  makeDirectory(path: string): void;
  rename(from: string, to: string, isPartial: boolean): void;
  remove(path: string, recursive: boolean, isPartial: boolean): void;
  syncDirectory(path: string): void;
  /** Every file below a directory, as paths relative to it. */
  files(directory: string): string[];
  copy(): Store;
  afterPowerCut(random?: () => number): Store;
}
