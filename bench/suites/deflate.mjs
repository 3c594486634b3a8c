// The default level of gzip against pigz, on real text.
import { compare, OUT, script, shell } from '../measure.mjs';
import { requireProgram } from '../../test/interop/support/tools.mjs';
import { faster, noLarger } from '../targets.mjs';
import { textFile, TEXTS } from '../texts.mjs';

/** The size of an event, so that these jobs are about as long as the others. */
const BYTES_PER_RECORD = 117;

export default Object.keys(TEXTS).map((name) => ({
  id: `deflate-${name.toLowerCase().split(' ').at(-1)}`,
  title: `Deflate: ${name}`,
  async run({ records, runs }) {
    const input = textFile(name, records * BYTES_PER_RECORD);
    const pigz = shell('mkdir "$2"; "$3" -6 -c "$1" > "$2/all.gz"', input, OUT, requireProgram('pigz'));
    const contenders = [
      { name: 'partfile', command: script('jobs/gzip.mjs', input, OUT, '6'), read: {} },
      { name: 'pigz', command: pigz, read: {} },
    ];
    const results = await compare(contenders, { runs });
    return {
      results,
      targets: [faster(results.partfile, results.pigz, 1.3), noLarger(results.partfile, results.pigz, 1.03)],
    };
  },
}));
