// Lines are added to one named file, all or none. The first call creates it.
import { appendToFile, TextOutputFormat } from 'partfile';

const format = new TextOutputFormat({ charset: 'GBK', codec: 'gzip', header: 'step\tresult' });

await appendToFile([['导出', 'ok']], 'audit.log.gz', format);
await appendToFile([['上传', 'ok']], 'audit.log.gz', format);
