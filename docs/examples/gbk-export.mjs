// A table as GBK text in one .gz under a fixed name. Running it again replaces the file.
import { save, TextOutputFormat } from 'partfile';

const orders = [
  ['000101', '北京', '绿茶'],
  ['000102', '上海', '大米'],
];

// A null key leaves the separator out, so each line is just the row.
const rows = orders.map((fields) => [null, fields.join('|')]);
const format = new TextOutputFormat({ charset: 'GBK', codec: 'gzip', path: 'orders_20260728.gz' });
const { files } = await save(rows, 'for-partner', format, { mode: 'overwrite' });

for (const { path, records } of files) console.log(path, records);
