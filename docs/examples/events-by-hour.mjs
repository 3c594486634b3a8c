// Events go to <event date>/<event hour>/<write time>-<task>, by the time in field 19, one batch at a time.
import { openContinuous, PartfileError, TextOutputFormat } from 'partfile';

const event = (id, time) => [id, ...Array(17).fill('-'), time].join('|');
const batches = [
  [event('e1', '2026-07-28 10:05:03'), event('e2', '2026-07-28 11:00:00')],
  [],
  [event('late', '2026-07-27 23:59:59'), event('no time', '')],
];

const format = new TextOutputFormat({ fieldDelimiter: '|', path: '{19:%Y-%m-%d/%H}/{now:%H-%M-%S}-{task:2}' });
const writer = await openContinuous('events', format);

for (const batch of batches) {
  for (const line of batch) {
    try {
      await writer.write(null, line);
    } catch (error) {
      if (!(error instanceof PartfileError) || error.code !== 'INVALID_RECORD') throw error;
      await writer.reject({ reason: error.reason, text: line });
    }
  }
  const report = await writer.commit();
  console.log(report ? `${report.files.map(({ path }) => path).join(' ')}, ${report.rejected} rejected` : 'nothing');
}
await writer.close();
