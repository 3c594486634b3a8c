// Tab-separated rows of 7 fields go to <id>/part-0000N, hashed into 10 tasks as Spark hashes them.
import { writeFileSync } from 'node:fs';
import { escapePathSegment, MultipleTextOutputFormat, readRecords, save } from 'partfile';

const rows = [
  ['1001', '2026-07-28', 'web', 'de', 'a1', 'view', '3'],
  ['1002', '2026-07-28', 'app', 'fr', 'a2', 'view', '1'],
  [' ', '2026-07-28', 'web', 'de', 'a3', 'view', '9'],
  ['1003', 'too short'],
  ['1001', '2026-07-29', 'app', 'de', 'a4', 'order', '2'],
];
writeFileSync('visits.tsv', rows.map((row) => `${row.join('\t')}\n`).join(''));

async function* visits() {
  for await (const [, line] of readRecords('visits.tsv', { format: 'lines' })) {
    const fields = line.split('\t');
    if (fields.length === 7 && fields[0].trim() !== '') yield [fields[0], [fields[1], fields[5], fields[6]].join('\t')];
  }
}

class DirectoryPerId extends MultipleTextOutputFormat {
  generateFileNameForKeyValue(id, _value, leaf) {
    return `${escapePathSegment(id)}/${leaf}`;
  }

  generateActualKey() {
    return null;
  }
}

const options = { mode: 'overwrite', tasks: 10, partitioner: 'spark' };
const { files } = await save(visits(), 'visits-by-id', new DirectoryPerId(), options);

for (const { path, records } of files) console.log(path, records);
