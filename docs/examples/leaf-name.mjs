// Only the leaf name changes: <date>/<time>_part-00000.
import { save, TextOutputFormat } from 'partfile';

class Stamped extends TextOutputFormat {
  generateLeafFileName(name, task) {
    const [date, time] = task.startedAt.toISOString().split(/[T.]/);
    return `${date}/${time.replaceAll(':', '')}_${name}`;
  }
}

const { files } = await save([['total', 42]], 'stamped', new Stamped(), { mode: 'overwrite' });

console.log(files[0].path);
