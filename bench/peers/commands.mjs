// The command lines of the peers. Each writes to OUT.
import { join } from 'node:path';
import {
  DUCKDB,
  javaDriver,
  POLARS,
  pythonEnvironment,
  requireProgram,
  sparkClasspath,
} from '../../test/interop/support/tools.mjs';
import { OUT, shell } from '../measure.mjs';

const sqlText = (text) => `'${text.replaceAll("'", "''")}'`;

/** `COPY (query) TO OUT`, in which `INPUT` stands for the input's path. */
export function duckdb(input, query, options) {
  const copy = `COPY (${query.replace('INPUT', () => sqlText(input))}) TO ${sqlText(OUT)} (${options})`;
  const sql = `SET preserve_insertion_order = false; SET enable_progress_bar = false; ${copy}`;
  return [join(pythonEnvironment([DUCKDB]), 'python'), '-c', 'import duckdb, sys; duckdb.execute(sys.argv[1])', sql];
}

/** Splits whole lines by an SQL expression over `line`. */
export function duckdbLines(input, key, compression) {
  const plain = "header false, quote '', escape '', delim E'\\x01'";
  const source = `read_csv(INPUT, columns = {line: 'VARCHAR'}, auto_detect = false, header = false, quote = '', escape = '', delim = E'\\x01')`;
  return duckdb(
    input,
    `SELECT line, ${key} AS key FROM ${source}`,
    `FORMAT csv, PARTITION_BY key, COMPRESSION ${compression}, ${plain}`,
  );
}

/** Streams a table into a directory for each region, as `csv` or `ndjson`. `options` are those of its scan. */
export function polars(input, format, options) {
  const partitions = "pl.PartitionBy(sys.argv[2], key='region', include_key=False)";
  const program = `import polars as pl, sys; pl.scan_${format}(sys.argv[1], ${options}).sink_${format}(${partitions}, mkdir=True)`;
  return [join(pythonEnvironment([POLARS]), 'python'), '-c', program, input, OUT];
}

const PACKAGES = { igzip: 'isal' };

/** Converts to GBK and compresses, into one file. */
export function iconvInto(input, compressor, extension, ...flags) {
  const text = 'mkdir "$2"; iconv -f UTF-8 -t GBK "$1" | "${@:4}" -c > "$2/all$3"';
  return shell(text, input, OUT, extension, requireProgram(compressor, PACKAGES[compressor]), ...flags);
}

/** Splits lines into a file for each value of an awk expression. */
export function mawk(input, delimiter, key) {
  const program = `{ print > (out "/" ${key}) }`;
  return shell(
    'mkdir "$2"; "$3" -F "$4" -v out="$2" "$5" "$1"',
    input,
    OUT,
    requireProgram('mawk'),
    delimiter,
    program,
  );
}

export function hadoop(kind, input, codec) {
  return ['java', ...javaDriver(join(import.meta.dirname, 'HadoopPeer.java')), kind, input, OUT, codec];
}

export function sparkTopAdverts(input) {
  const opened = ['java.lang', 'java.lang.invoke', 'java.nio', 'java.util', 'sun.nio.ch'];
  const driver = javaDriver(join(import.meta.dirname, 'SparkPeer.java'), sparkClasspath());
  return ['java', ...opened.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`), ...driver, input, OUT];
}
