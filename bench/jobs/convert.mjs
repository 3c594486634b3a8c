// What the command does, through the library. Arguments: INPUT OUTPUT.
import { convert } from 'partfile';

const [input, output] = process.argv.slice(2);
await convert(input, output, { partitionBy: 'region', sync: false });
