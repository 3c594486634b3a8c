// What record.mjs has a release write, and what each later one must find there.

const ROWS = [
  { id: '001', item: 'tea, "green"', city: '北京' },
  { id: '002', item: null, city: '上海' },
];
const PAIRS = [
  ['上海', 2],
  ['北京', 1],
];
const keyless = (values) => values.map((value) => [null, value]);
const CODECS = ['none', 'gzip', 'deflate', 'snappy', 'lz4', 'snappy-framed', 'lz4-frame', 'zstd', 'bzip2'];

/** An output of one job, which reads back as `records`. */
const saved = (className, options, pairs, records = pairs) => ({
  write: (library, out) => library.save(pairs, out, new library[className](options)),
  records,
});

export const OUTPUTS = {
  ...Object.fromEntries(
    CODECS.map((codec) => [
      `text, ${codec}`,
      saved('TextOutputFormat', { charset: 'GBK', codec }, PAIRS, keyless(['上海\t2', '北京\t1'])),
    ]),
  ),
  'partitioned CSV': saved(
    'CsvOutputFormat',
    { partitionBy: 'city', charset: 'GBK', codec: 'gzip' },
    keyless(ROWS.toReversed()),
  ),
  'rolled CSV for Excel': saved('CsvOutputFormat', { excel: true, maxRecords: 1 }, keyless(ROWS)),
  'CSV of one column': saved('CsvOutputFormat', {}, keyless([{ v: 'a' }, { v: null }, { v: '' }])),
  'JSON Lines': saved('JsonLinesOutputFormat', { path: '{id}/{part}' }, keyless([{ id: 15793596808644609n }])),
  ...Object.fromEntries(
    ['none', 'record', 'block'].map((compression) => [
      `SequenceFile, ${compression}`,
      saved('SequenceFileOutputFormat', { valueType: 'int', compression }, PAIRS),
    ]),
  ),
  MapFile: saved('MapFileOutputFormat', { valueType: 'int' }, PAIRS),
  'three appends': {
    async write({ CsvOutputFormat, save }, out) {
      for (const [index, row] of [...ROWS, ROWS[0]].entries()) {
        const format = new CsvOutputFormat({ codec: 'gzip', charset: 'GBK' });
        await save([[null, row]], out, format, { mode: index === 0 ? 'error' : 'append' });
      }
    },
    records: keyless([...ROWS, ROWS[0]]),
  },
  'a stream with a position': {
    async write({ JsonLinesOutputFormat, openContinuous }, out) {
      const writer = await openContinuous(out, new JsonLinesOutputFormat(), { stream: 'orders' });
      for (const row of ROWS) {
        await writer.write(null, row);
        await writer.commit(`after ${row.id}`);
      }
      await writer.close();
    },
    records: keyless(ROWS),
  },
  'a partition that was overwritten by itself': {
    async write({ CsvOutputFormat, save }, out) {
      await save(keyless(ROWS), out, new CsvOutputFormat({ partitionBy: 'city' }));
      const format = new CsvOutputFormat({ charset: 'UTF-16', codec: 'gzip' });
      await save([[null, { id: '003', item: '醋' }]], `${out}/city=北京`, format, { mode: 'overwrite' });
    },
    records: keyless([ROWS[1], { id: '003', item: '醋', city: '北京' }]),
  },
};

export const OBJECTS = [{ at: new Date(0), id: 15793596808644609n }, new Map([['北京', [1, null]]]), 'text'];

export const INPUTS = {
  'in.csv': 'id,city,time,note\n001,北京,2026-07-28 10:05:03,"a, ""b"""\n002,上海,01/02/2026,\n',
  'in.jsonl': '{"id":15793596808644609,"city":"北京","note":"a\\nb"}\n{"id":2,"city":"€","note":null}\n',
  'in.txt': 'a title\n1|x\n2|y\nshort\n',
};

/** Command lines whose results are the same on every run. */
export const COMMAND_LINES = [
  'write in.csv -o out --partition-by city --charset GBK --no-sync --quiet && cat out --no-verify',
  'write in.csv -o out --format text --key city --value id,note --separator | --line-ending crlf --no-output-header',
  'write in.csv -o out --format jsonl --path {time:%F}/{part} --date-order dmy --timezone UTC && cat out',
  'write in.csv -o out --excel --max-records 1 --max-files 2 --max-open-files 1 --memory 1M',
  'write in.csv -o out --quoting all --null-value NULL --key id --tasks 2 --partitioner spark',
  'write in.csv -o out --task 7 --max-bytes 60 --mode ignore && write in.txt -o out --mode ignore',
  'write in.jsonl -o out --format csv --columns id,note --charset US-ASCII --unmappable replace',
  'write in.jsonl -o out --format text --value city,id --line-breaks escape',
  'write in.txt -o out --delimiter | --skip-lines 1 --path {2}/{part} --bad-records divert',
  'write in.csv -o out --partition-by city --codec gzip --dry-run',
  'write in.csv -o seq --format sequence --key id --key-type int --value city --compression block && cat seq',
  'write in.csv -o out --partition-by city && write in.jsonl -o out --mode overwrite --force && verify out --json',
  'write in.csv -o out --partition-by id && write in.csv -o out --partition-by id --mode overwrite-partitions',
  'write in.csv -o parts --max-records 1 --codec gzip --level 1 && merge parts out/all.csv --charset GBK --json',
  'write in.csv -o out --max-records 1 && compact out --target-size 1M --json && recover out --json',
  'append in.csv -o out/all.csv --json && append in.csv -o out/all.csv --input-format csv --header',
];
