// Tab-separated rows of 7 fields go to <id>/part-0000N, hashed into 10 tasks as Spark hashes them.
import { writeFileSync } from 'node:fs';
import { escapePathSegment, MultipleTextOutputFormat } from 'partfile';
import { textFile } from 'partfile/dataset';

const rows = [
  ['1001', '2026-07-28', 'web', 'de', 'a1', 'view', '3'],
  ['1002', '2026-07-28', 'app', 'fr', 'a2', 'view', '1'],
  [' ', '2026-07-28', 'web', 'de', 'a3', 'view', '9'],
  ['1003', 'too short'],
  ['1001', '2026-07-29', 'app', 'de', 'a4', 'order', '2'],
];
writeFileSync('visits.tsv', rows.map((row) => `${row.join('\t')}\n`).join(''));

const directoryPerId = new MultipleTextOutputFormat({
  generateFileNameForKeyValue: (id, _value, leaf) => `${escapePathSegment(id)}/${leaf}`,
  generateActualKey: () => null,
});

const { files } = await textFile('visits.tsv')
  .map((line) => line.split('\t'))
  .filter((fields) => fields.length === 7 && fields[0].trim() !== '')
  .map((fields) => [fields[0], [fields[1], fields[5], fields[6]].join('\t')])
  .partitionBy(10)
  .saveAsHadoopFile('visits-by-id', directoryPerId, { mode: 'overwrite' });

for (const { path, records } of files) console.log(path, records);
