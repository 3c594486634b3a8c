/** What a reader must know about a file besides its charset and codec, such as `{ format: 'csv', delimiter: ',' }`. */
export interface FileLayout {
  /** The name of the format. */
  readonly format: string;
  readonly [setting: string]: string | number | boolean | undefined;
}

/** What the writers know about a file. */
export interface FileFacts {
  readonly records: number;
  readonly charset: string;
  readonly codec: string;
  readonly layout: FileLayout;
  /** The named output that it belongs to, if any. */
  readonly output?: string;
  /** The names of its columns, if its format has any. */
  readonly columns?: readonly string[];
  /** What the names of its series have in common, where its own name does not tell. Compaction joins only these. */
  readonly series?: string;
}

/** What tells which series and which table a file belongs to. */
export interface FileName extends Pick<FileFacts, 'series'> {
  readonly path: string;
}
