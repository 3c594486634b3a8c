// Lines go to <today>/events-<source>-<yyyyMMddHHmm><task>.txt, and each run adds to the same tree.
import { openContinuous, TextOutputFormat } from 'partfile';

const lines = ['web,login,u1', 'app,login,u2', 'web,order,u1'];

const path = '{now:%Y-%m-%d}/events-{1}-{now:%Y%m%d%H%M}{task}.txt';
// A second run within the minute wants the same names. A batch then takes the next free one, where `save` would fail.
const writer = await openContinuous('daily', new TextOutputFormat({ fieldDelimiter: ',', path }));
for (const line of lines) await writer.write(null, line);
const { files } = await writer.commit();
await writer.close();

for (const file of files) console.log(file.path, file.records);
