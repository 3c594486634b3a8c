/** What stands at a path. A link is reported as a link, and never followed. */
export interface FileStatus {
  readonly type: 'file' | 'directory' | 'link';
  /** The length of a file in bytes. */
  readonly size: number;
  /** When it was last written, in milliseconds since 1970. */
  readonly modified: number;
}

/** Who may do what with a file. */
export interface Permissions {
  /** The permission bits, as `chmod` takes them. */
  readonly mode: number;
  /** The owner's name or number, as the file system knows it. */
  readonly owner: string;
  readonly group: string;
}

/** A name in a directory. */
export interface DirectoryEntry {
  readonly name: string;
  readonly type: 'file' | 'directory' | 'link';
}

/** A file that is open for writing at its end. The caller awaits each call before it makes the next. */
export interface WritableFile {
  /** Appends all of `bytes`, which the caller may reuse once the promise has settled. */
  write(bytes: Uint8Array): Promise<void>;
  /** Makes the whole file survive a power cut, including what earlier handles wrote to it. */
  sync(): Promise<void>;
  /** Releases the handle, even if it rejects. Closing again does nothing. */
  close(): Promise<void>;
}

/**
 * A place for files. Paths are separated by `/`. Methods reject with a `PartfileError`, whose code is `NOT_FOUND` or
 * `ALREADY_EXISTS` where that is the cause.
 */
export interface FileSystem {
  /** The name that messages use, such as `local`. It must never hold a credential. */
  readonly name: string;
  /** Creates a file in an existing directory. Of several callers with one path, exactly one succeeds. */
  create(path: string): Promise<WritableFile>;
  /** Opens an existing file to add to it. */
  append(path: string): Promise<WritableFile>;
  /** The contents of a file. A chunk that it yields is never changed later. */
  read(path: string): AsyncIterable<Uint8Array>;
  /** What stands at `path`, or undefined if nothing does. */
  stat(path: string): Promise<FileStatus | undefined>;
  /** The entries of a directory, in any order. */
  list(path: string): Promise<DirectoryEntry[]>;
  /** Creates a directory and its missing parents. It is no error if the directory exists. */
  makeDirectory(path: string): Promise<void>;
  /** Moves a file or a directory in one atomic step, into an existing directory. A file replaces a file. */
  rename(from: string, to: string): Promise<void>;
  /**
   * Removes a file, a link or an empty directory; with `recursive`, a whole tree, without following links.
   * A missing path is no error. A directory that is not empty, without `recursive`, is `ALREADY_EXISTS`.
   */
  remove(path: string, options?: { recursive?: boolean }): Promise<void>;
  /**
   * Reads the bytes from offset `start` up to, but not including, `end`. A range that has no `end`, or that reaches
   * beyond the file, stops at the file's end. Where this method is absent, the bytes before `start` are read and dropped.
   */
  readRange?(path: string, start: number, end?: number): AsyncIterable<Uint8Array>;
  /** Makes the names in a directory survive a power cut. It is absent where they always do. */
  syncDirectory?(path: string): Promise<void>;
  /** Cuts a file back to `size` bytes. Without it, a failed append to a user's file cannot be undone. */
  truncate?(path: string, size: number): Promise<void>;
  /** Resolves every link in `path`. It is absent where there are no links. */
  realPath?(path: string): Promise<string>;
  /** Gives the permissions of a file, or undefined if it is missing. It is absent where files have none. */
  permissionsOf?(path: string): Promise<Permissions | undefined>;
  /** Gives a file these permissions. An owner or a group that the caller may not set stays as it is. */
  setPermissions?(path: string, permissions: Permissions): Promise<void>;
  /**
   * An object store has this member, and jobs write and publish their data files through it. On such a store `append`
   * is `UNSUPPORTED`, and `rename` is a copy and a removal that serves only for small files. A created file appears
   * when it is closed, so `ALREADY_EXISTS` may come from `close`. A directory exists only while it holds a file.
   */
  readonly uploads?: Uploads;
}

/** Writes files that stay invisible until they are completed, possibly by another process. */
export interface Uploads {
  /**
   * Starts a file that will stand at `path`. This must cost next to nothing, as any number may be under way. `journal`
   * is a directory of the caller's, in which the store notes what `abortAll` must undo.
   */
  begin(path: string, journal: string): Upload;
  /** Makes a sealed upload visible at once, in place of any file at `path`. Doing it again is harmless. */
  complete(path: string, ticket: string): Promise<void>;
  /** Discards every upload noted in or below `journal` that has not been completed, sealed or not. */
  abortAll(journal: string): Promise<void>;
}

/** One invisible file. The caller awaits each call before it makes the next. */
export interface Upload {
  /** Appends all of `bytes`, which the caller may reuse once the promise has settled. */
  write(bytes: Uint8Array): Promise<void>;
  /** Stores the rest durably, and returns the ticket that `complete` takes. */
  seal(): Promise<string>;
  /** Discards the upload. It never rejects. */
  abort(): Promise<void>;
}
