// Each output is named after the last two parts of its input's path.
import { mkdirSync, writeFileSync } from 'node:fs';
import { openJob, readRecords, TextOutputFormat } from 'partfile';

for (const host of ['web1', 'web2']) {
  mkdirSync(`logs/2026/${host}`, { recursive: true });
  writeFileSync(`logs/2026/${host}/access.log`, `${host} 启动\n`);
}

const format = new TextOutputFormat({ numOfTrailingLegs: 2, charset: 'GBK' });
const job = await openJob('recoded', format, { mode: 'overwrite' });
try {
  const task = job.openTask();
  const records = readRecords('logs');
  for await (const [key, line] of records) {
    task.inputFile = records.place.path;
    await task.write(key, line);
  }
  const { files } = await job.commit([await task.commit()]);
  for (const { path } of files) console.log(path);
} finally {
  await job.abort();
}
