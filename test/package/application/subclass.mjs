// The command loads this as a format. It fails unless all ways to the library lead to the same classes.
import assert from 'node:assert';
import { createRequire } from 'node:module';

// These are the modules that the command had loaded before this plug-in asked for anything.
const require = createRequire(import.meta.url);
const loaded = Object.values(require.cache).flatMap(({ exports }) => Object.values(exports));
const { CsvOutputFormat, FileOutputFormat } = await import('partfile');
assert.ok(loaded.includes(FileOutputFormat) && loaded.includes(CsvOutputFormat), 'the command has other classes');
assert.equal(require('partfile').CsvOutputFormat, CsvOutputFormat);

export default class ByLength extends CsvOutputFormat {
  generateFileNameForKeyValue(_key, { item }, name) {
    return `${item.length}/${name}`;
  }
}
