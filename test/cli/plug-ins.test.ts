// A format of one's own, through the command, as design and docs promise it.
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { PROJECT_ROOT } from '../support/command.js';
import { folder } from './support.js';

const IMPORT = `import { defineFormat, FileOutputFormat, PartfileError } from ${JSON.stringify(`${PROJECT_ROOT}/dist/index.js`)};`;
const properties = (more = '') => `${IMPORT}
  class Properties extends FileOutputFormat {
    constructor(options) {
      super(options);
      this.options = options;
    }
    createRecordWriter(out) {
      const { assign, trailer, header } = this.options;
      let count = 0;
      if (header) out.writeHeader('#' + header + '\\n');
      return {
        write: (_key, { name, value, ...rest }) => void (count++, out.writeText([name, value, ...Object.values(rest)].join(assign) + '\\n')),
        close: () => void (trailer && out.writeText('#' + count + '\\n')),
        abort() {},
      };
    }
  }
  export default defineFormat({
    name: 'properties',
    extension: '.properties',
    options: {
      assign: { type: 'string', default: '=', escapes: true, help: 'between name and value' },
      trailer: { type: 'boolean', help: 'ends with a count' },
      header: { type: 'string', help: 'a first line' },
      maxWidth: { type: 'size', recorded: false, help: 'unused' },
    },
    create: (options) => new Properties(options),
    async *read(input, { assign }) {
      for await (const line of input.lines()) {
        const [name, value] = line.split(assign);
        if (line.startsWith('#')) continue;
        yield value === undefined ? new PartfileError('INVALID_RECORD', 'no ' + assign) : [null, { name, value }];
      }
    },
    ${more}
  });`;
const INPUT = 'name,value\na,1\n北京,2\nc,3\n';
const withPlugin = (more = '', files = {}) => folder({ 'in.csv': INPUT, 'p.mjs': properties(more), ...files });
const WRITE = 'write in.csv -o lake --format ./p.mjs';
const READ = '--input-format ./p.mjs';

it('takes its options as flags, names its files, and gets a charset and a codec', () => {
  const { ok, bytes } = withPlugin();
  ok(`${WRITE} --assign \\t --trailer --output-header top --max-width 1K --charset GBK --codec gzip`);
  const text = new TextDecoder('gbk').decode(gunzipSync(bytes('lake/part-00000.properties.gz')));
  expect(text).toBe('#top\na\t1\n北京\t2\nc\t3\n#3\n');
  expect(JSON.parse(ok('ls lake --json').stdout)).toMatchObject([{ format: 'properties', records: 3 }]);
});

it('shows them in the help, and refuses them without the plug-in or with a wrong value', () => {
  const { ok, refusal } = withPlugin();
  expect(ok('write --format ./p.mjs --help').stdout).toMatch(
    /Format properties:\n {2}--assign S +between name and value \("="\)\n {2}--trailer /,
  );
  expect(ok(`cat ${READ} --help`).stdout).toMatch(/--input-header S/);
  expect(refusal('write in.csv -o out --assign :', 2)).toMatch(/no flag --assign/);
  expect(refusal('write in.csv -o out --format ./p.mjs --asign :', 2)).toMatch(/Did you mean --assign/);
  expect(refusal('write in.csv -o out --format ./p.mjs --max-width wide', 2)).toMatch(/no value for --max-width/);
  expect(refusal('write in.csv -o out --format ./p.mjs --excel', 2)).toMatch(
    /--excel does not apply to the format properties/,
  );
});

it('reads its files with the options that they were written with, and with their partitions', () => {
  const { ok, texts } = withPlugin('', { 'in.csv': 'name,value,day\na,x=y,mon\nb,2,tue\n' });
  ok(`${WRITE} --assign : --partition-by day --codec zstd`);
  ok(`write lake -o out ${READ} --format csv`);
  expect(texts()).toEqual({ 'part-00000': 'name,value,day\na,x=y,mon\nb,2,tue\n' });
  ok(`write lake -o again ${READ} --assign > --partition-by day`);
  expect(Object.values(texts('again'))).toEqual(['a>x=y\n', 'b>2\n']);
  expect(ok(`cat lake ${READ}`).stdout).toBe('a:x=y:mon\nb:2:tue\n');
});

it('reads files of other programs, and diverts a bad record with its line', () => {
  const { ok, refusal, texts, bytes } = withPlugin('', { 'a.properties': 'a:1\nbroken\nb:2\n' });
  const write = `write a.properties -o out ${READ} --assign : --format jsonl`;
  expect(refusal(write, 1)).toMatch(/a\.properties, line 2: no :.*--bad-records divert/);
  ok(`${write} --bad-records divert`);
  expect(texts()).toEqual({ 'part-00000': '{"name":"a","value":"1"}\n{"name":"b","value":"2"}\n' });
  expect(JSON.parse(String(bytes('out/_rejected/part-00000')))).toMatchObject({ line: 2, text: 'broken' });
});

describe.each(['', "join: 'records',"])('joined by records (%s)', (join) => {
  it('merges and compacts with one header and one trailer', () => {
    const { ok, bytes, texts } = withPlugin(join);
    ok(`${WRITE} --assign : --trailer --output-header top --max-records 1`);
    const whole = '#top\na:1\n北京:2\nc:3\n#3\n';
    ok(`merge lake all.properties ${READ}`);
    expect(String(bytes('all.properties'))).toBe(whole);
    expect(ok('compact lake').stderr).toMatch(/Joined 0 files/);
    expect(ok(`compact lake ${READ}`).stderr).toMatch(/Joined 3 files into 1/);
    expect(Object.values(texts('lake'))).toEqual([whole]);
    expect(ok('verify lake').stderr).toMatch(/3 records/);
    expect(ok(`cat lake ${READ}`).stdout).toBe(whole);
  });
});

it('does not join files that its reader would change, unless they are joined by bytes', () => {
  const { ok, run, put, texts } = withPlugin('', { 'in.csv': 'name,value\na,1\nurl,x?y=z\n' });
  ok(`${WRITE} --max-records 1`);
  for (const command of ['compact lake', 'merge lake all']) {
    expect(run(`${command} ${READ}`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/c001.*does not give this file back/),
    });
  }
  expect(ok(`cat lake ${READ}`).stdout).toBe('a=1\nurl=x?y=z\n');
  put('p.mjs', properties("join: 'bytes',"));
  ok(`compact lake ${READ}`);
  expect(Object.values(texts('lake'))).toEqual(['a=1\nurl=x?y=z\n']);
});

it('never loads what a manifest names, and says what to give', () => {
  const { ok, run } = withPlugin();
  ok(`${WRITE} --max-records 2`);
  expect(ok('cat lake')).toMatchObject({
    stdout: 'a=1\n北京=2\nc=3\n',
    stderr: expect.stringMatching(/"properties".*--input-format/),
  });
  expect(run('merge lake all').stderr).toMatch(/custom format.*--input-format lines/);
});

it.each(['props', '@acme/props'])('is found as the package %s, though that can only be imported', (name) => {
  const manifest = JSON.stringify({ name, exports: { import: './main.mjs' } });
  const { ok, texts } = withPlugin('', {
    [`node_modules/${name}/package.json`]: manifest,
    [`node_modules/${name}/main.mjs`]: properties(),
  });
  ok(`write in.csv -o lake --format ${name} --assign :`);
  ok(`write lake -o out --input-format ${name} --format csv`);
  expect(texts()).toEqual({ 'part-00000': INPUT });
});

it.each([
  ['--format util', /there is no format "util"/],
  ['--input-format cvs', /Did you mean "csv"/],
  ['--input-format ./class.mjs', /gives no format that can be read/],
  ['--input-format ./writer.mjs', /the format w has no reader/],
])('refuses %s', (flags, message) => {
  const { refusal } = withPlugin('', {
    'class.mjs': `${IMPORT} export default class extends FileOutputFormat {}`,
    'writer.mjs': `${IMPORT} export default defineFormat({ name: 'w', create() {} });`,
  });
  expect(refusal(`write in.csv -o out ${flags}`, 2)).toMatch(message);
});

it("shows options as flags, but leaves a user's text as it is", () => {
  const { refusal } = folder({ 'in.csv': 'a,b\n1,2\n' });
  expect(refusal(['write', 'in.csv', '-o', 'out', '--key', '`sync: false`'], 2)).toContain('no field "`sync: false`"');
  expect(refusal('write in.csv -o out --job j --task 0 --no-sync', 2)).toMatch(/--no-sync does not apply to one task/);
});
