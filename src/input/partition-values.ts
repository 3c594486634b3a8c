import { quote } from '../base/describe.js';
import { PartfileError } from '../base/errors.js';
import type { FormatInput } from './format-input.js';
import type { HiveValue, InputFile } from './input-file.js';

const DECIMAL = /^([-+]?)0*(\d+?)(?:\.(\d*?)0*)?$/;
/** The names that Hadoop, Spark, pyarrow, Hive and DuckDB give the parts of a table. */
const PART_NAME = /(?:^|[/\\])(?:part-(?:[mr]-)?\d+|\d{6}_\d+|data_\d+\.)[^/\\]*$/;
const IN_PARTITION = /(?:^|[/\\])[^=/\\]+=[^/\\]*[/\\][^/\\]+$/;

/** Whether a program wrote a file as a part of a table, so that every row of it is a record. */
export function isPartOfTable({ name, partition }: InputFile): boolean {
  return partition.length > 0 || PART_NAME.test(name) || IN_PARTITION.test(name);
}

/** Settles which value counts where a record has a field that one of its directories has too. */
export class PartitionConflicts {
  readonly #input: FormatInput;
  #isTold: boolean = false;

  constructor(input: FormatInput) {
    this.#input = input;
  }

  /** Whether the directory's value takes the place of the record's `own`. It throws if nothing says which counts. */
  overrides([name, value]: HiveValue, own: string | null): boolean {
    const { options, isRecorded, name: file } = this.#input;
    if (own === value || options.partitionConflict === 'file' || meaningOf(own) === meaningOf(value)) return false;
    if (options.partitionConflict === 'directory') return true;
    const reason = `the column "${name}" is ${shown(own)} in the record, but ${shown(value)} in its directory's name`;
    const remedy = 'Say which counts, with `partitionConflict: "file"` or `partitionConflict: "directory"`.';
    // What a job has stored must go on opening as it did.
    if (!isRecorded) throw new PartfileError('AMBIGUOUS_INPUT', reason, { remedy });
    if (!this.#isTold) options.onNotice?.(`${file}: ${reason}, and the record's is taken. ${remedy}`);
    this.#isTold = true;
    return false;
  }
}

/** Writers spell a number, a boolean or a time in a directory's name otherwise than in a file. */
function meaningOf(text: string | null): string {
  if (text === null || /^(true|false)$/i.test(text)) return text?.toLowerCase() ?? '';
  const [, sign, whole, fraction = ''] = (text.length < 100 && DECIMAL.exec(text)) || [];
  if (whole !== undefined) return `${sign === '-' ? sign : ''}${whole}.${fraction}`;
  return text.replace(/^(\d{4}-\d\d-\d\d)(?:[T ](?:00:00:00|(\d\d:\d\d:\d\d))(?:\.0+)?Z?)?$/, '$1 $2');
}

function shown(text: string | null): string {
  return text === null ? 'null' : quote(text);
}
