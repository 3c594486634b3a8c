// Pairs go into a block-compressed SequenceFile of Text and LongWritable, and come back.
import { readRecords, save, SequenceFileOutputFormat } from 'partfile';

const views = Object.entries({ 首页: 9007199254740993n, 搜索: 12n });

await save(views, 'views', new SequenceFileOutputFormat({ valueType: 'long', codec: 'snappy' }), { mode: 'overwrite' });

for await (const [page, count] of readRecords('views')) console.log(page, String(count));
