// Compresses a file through a writer, as pigz would. Arguments: INPUT OUTPUT LEVEL.
import { createReadStream, createWriteStream, mkdirSync } from 'node:fs';
import { openRecordWriter, TextOutputFormat } from 'partfile';

const [input, output, level] = process.argv.slice(2);
mkdirSync(output);
const format = new TextOutputFormat({ codec: 'gzip', level: Number(level), lineEnding: '' });
const writer = openRecordWriter(createWriteStream(`${output}/all.gz`), format);
for await (const chunk of createReadStream(input, { highWaterMark: 512 << 10 })) await writer.write(null, chunk);
await writer.close();
