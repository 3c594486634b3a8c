// Many parts become one file, with one header and one byte-order mark.
import { CsvOutputFormat, merge, save } from 'partfile';

const sales = Object.entries({ tea: 3, rice: 5, salt: 1 }).map(([item, count]) => [item, [count]]);
const format = new CsvOutputFormat({ columns: ['item', 'count'], excel: true });

// Afterwards:
await save(sales, 'parts', format, { mode: 'overwrite', tasks: 3 });
const merged = await merge('parts', 'sales.csv', { overwrite: true });
console.log(`${merged.files} parts are now sales.csv`);

// Or from the start, since one task writes one file:
const { files } = await save(sales, 'single', format, { mode: 'overwrite' });
console.log(files.map(({ path }) => path).join());
