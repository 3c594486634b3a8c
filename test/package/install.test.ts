// The package as a user gets it: from a fresh clone, a tarball or a git URL, outside the checkout.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, it } from 'vitest';
import { compilingEnvironment, condaEnvironment, npmPackage } from '../interop/support/tools.mjs';
import { PROJECT_ROOT, run, runOrFail } from '../support/command.js';
import { visibleFiles } from '../support/temporary.js';
import {
  clone,
  env,
  firstStart,
  hasCalledCompiler,
  inside,
  newProject,
  root,
  runApplication,
  tarball,
} from './support.js';

const { engines } = JSON.parse(readFileSync(join(PROJECT_ROOT, 'package.json'), 'utf8'));
const fromGbk = (bytes: Uint8Array) => new TextDecoder('gbk').decode(bytes);

it('starts twice in a fresh clone with no compiler, and leaves it clean', () => {
  for (const output of [firstStart, inside(clone, 'npm', 'start')]) {
    expect(output).toContain('out/quick-start/city=北京/part-00000.gz: 2 of 3 orders');
  }
  expect(inside(clone, 'npx', '--no', 'partfile', 'cat', 'out/quick-start')).toContain('000101,绿茶,38,北京');
  expect(inside(clone, 'git', 'status', '--porcelain')).toBe('');
  expect(hasCalledCompiler()).toBe(false);
});

it('names no registry in the lock file', () => {
  expect(readFileSync(join(clone, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});

const MAIN_JOB = `
  const format = new CsvOutputFormat({ partitionBy: 'city', charset: 'GBK', codec: 'gzip' });
  save(readRecords('in.csv'), process.argv[2], format);`;
const CODECS = ['deflate', 'snappy', 'lz4', 'snappy-framed', 'lz4-frame', 'zstd', 'bzip2'];
const NAMES = '{ CsvOutputFormat, readRecords, save }';
const FILES = {
  'package.json': '{ "name": "outside", "private": true, "type": "module" }',
  'in.csv': 'id,city,item\n001,北京,绿茶\n002,上海,大米\n003,北京,陈醋\n',
  'big.txt': Array.from({ length: 50_000 }, (_, n) => `line ${n} 北京\n`).join(''),
  'job.mjs': `import ${NAMES} from 'partfile';${MAIN_JOB}`,
  'job.cjs': `const ${NAMES} = require('partfile');${MAIN_JOB}`,
};

describe.each([
  { source: 'a tarball', args: [tarball], hasAddOns: false },
  { source: 'a tarball, with the optional peers', args: [tarball, 'lz4', 'zlib-sync'], hasAddOns: true },
  { source: 'a git URL', args: [`git+file://${clone}`], hasAddOns: false },
])('installed from $source', ({ args, hasAddOns }) => {
  let cwd: string;
  const partfile = (line: string) => inside(cwd, join(cwd, 'node_modules/.bin/partfile'), ...line.split(' '));

  beforeAll(() => {
    cwd = newProject();
    for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
    const installing = hasAddOns ? compilingEnvironment({ ...env, PATH: process.env.PATH }) : env;
    runOrFail('npm', ['install', ...args], { cwd, env: installing });
  });

  it('loads the add-ons that are there, and calls no compiler of its own accord', () => {
    const peers = hasAddOns ? ['lz4', 'zlib_sync'] : [];
    for (const form of ['imports.mjs', 'requires.cjs']) {
      expect(runApplication(cwd, form)).toEqual(['crc32', 'lz4-napi', 'snappy', ...peers].sort());
    }
    expect(hasCalledCompiler()).toBe(false);
  });

  it('runs the main job by import, by require and by the command', () => {
    inside(cwd, process.execPath, 'job.mjs', 'imported');
    inside(cwd, process.execPath, 'job.cjs', 'required');
    partfile('write in.csv -o commanded --partition-by city --charset GBK --codec gzip');
    for (const directory of ['imported', 'required', 'commanded'].map((name) => join(cwd, name))) {
      const texts = visibleFiles(directory).map((path) => [
        path,
        fromGbk(gunzipSync(readFileSync(join(directory, path)))),
      ]);
      expect(texts).toEqual([
        ['city=上海/part-00000.gz', 'id,item\n002,大米\n'],
        ['city=北京/part-00000.gz', 'id,item\n001,绿茶\n003,陈醋\n'],
      ]);
    }
  });

  it(`writes and reads every codec, with the ${hasAddOns ? 'native' : 'fallback'} LZ4`, () => {
    const loading = run(process.execPath, ['-e', "require('lz4/build/Release/lz4.node')"], { cwd, env });
    expect(loading.status === 0, loading.stderr).toBe(hasAddOns);
    for (const codec of CODECS) {
      partfile(`write big.txt -o ${codec} --codec ${codec}`);
      expect(partfile(`cat ${codec}`) === FILES['big.txt'], codec).toBe(true);
    }
    partfile('write in.csv -o sequence --format sequence --key id --value item --codec gzip --compression record');
    expect(partfile('cat sequence')).toBe('001\t绿茶\n002\t大米\n003\t陈醋\n');
  });

  it('has every entry point, and asks for the AWS SDK only when S3 is used', () => {
    inside(
      cwd,
      process.execPath,
      '-e',
      "for (const it of ['kit', 'dataset', 'testing', 'webhdfs']) require(`partfile/${it}`)",
    );
    const noS3 = {
      ...env,
      AWS_ENDPOINT_URL: 'http://127.0.0.1:1',
      AWS_ACCESS_KEY_ID: 'x',
      AWS_SECRET_ACCESS_KEY: 'x',
      AWS_REGION: 'x',
    };
    const { status, stderr } = run(join(cwd, 'node_modules/.bin/partfile'), ['cat', 's3://bucket/a'], {
      cwd,
      env: noS3,
    });
    expect([status, stderr]).toEqual([1, expect.stringContaining('npm install @aws-sdk/client-s3')]);
  });
});

describe('on each line of Node', () => {
  const cwd = join(root, 'nodes');
  const floors = engines.node.match(/\d+\.\d+\.\d+/g);
  const levels = ['省级', '地级', '县级'];
  const rows = Array.from({ length: 6000 }, (_, n) => `${110000 + n},东城区${n},${levels[n % 3]}\n`);
  // A table of China's administrative divisions (GB/T 2260) may be given as a second, real input.
  const inputs = [join(cwd, 'divisions.csv'), ...(process.env.DIVISIONS_CSV ? [process.env.DIVISIONS_CSV] : [])];

  beforeAll(() => {
    mkdirSync(cwd);
    for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
    writeFileSync(inputs[0], `code,name,level_name\n${rows.join('')}`);
    inside(cwd, 'npm', 'install', tarball);
  });

  describe.each([...floors, '24.14', '26.10'])('%s', (release) => {
    let bin: string;
    // The runner cannot interrupt a call that blocks, so a process that never exits needs a limit of its own.
    const under = (program: string, ...args: string[]) =>
      runOrFail(program, args, {
        cwd,
        timeout: 120_000,
        killSignal: 'SIGKILL',
        env: { ...env, PATH: `${bin}:${env.PATH}` },
      }).stdout;
    const partfile = (...args: string[]) => under(join(cwd, 'node_modules/.bin/partfile'), ...args);

    beforeAll(() => {
      // conda-forge has no build of the oldest release, so that one is the official binary as packaged for npm.
      bin =
        release === floors[0]
          ? join(npmPackage(`node-${process.platform}-${process.arch}`, release), 'bin')
          : condaEnvironment(`nodejs=${release}`);
      expect(under('env', 'node', '--version')).toContain(`v${release}`);
    });

    it.each(inputs.map((path) => [basename(path), path]))('the command splits %s', (name, path) => {
      const out = join(cwd, `${release}-${name}`);
      partfile('write', path, '-o', out, '--partition-by', 'level_name', '--charset', 'GBK', '--codec', 'gzip');
      const written = visibleFiles(out).flatMap((file) => {
        const level_name = /^level_name=(.*)\/part-00000\.gz$/.exec(file)![1];
        const found = parse<any>(fromGbk(gunzipSync(readFileSync(join(out, file)))), { columns: true });
        return found.map((row) => ({ ...row, level_name: level_name.replace('__HIVE_DEFAULT_PARTITION__', '') }));
      });
      const sorted = (table: any[]) => table.map((row) => JSON.stringify(Object.entries(row).sort())).sort();
      const columns = (names: string[]) => names.map((it) => it.trim());
      expect(sorted(written)).toEqual(sorted(parse(readFileSync(path), { columns, bom: true })));
      partfile('verify', out);
    });

    it('the library loads by import and by require, and every codec works', () => {
      for (const job of ['job.mjs', 'job.cjs']) {
        under('env', 'node', job, `${release}-${job}`);
        expect(partfile('cat', `${release}-${job}`)).toBe(
          'id,item,city\n002,大米,上海\n001,绿茶,北京\n003,陈醋,北京\n',
        );
      }
      for (const codec of CODECS) {
        partfile('write', 'big.txt', '-o', `${release}-${codec}`, '--codec', codec);
        expect(partfile('cat', `${release}-${codec}`) === FILES['big.txt'], codec).toBe(true);
      }
    });
  });
});

describe('a separate package that depends on the tarball', () => {
  const cwd = join(root, 'plug-in');

  beforeAll(() => {
    mkdirSync(cwd);
    cpSync(join(import.meta.dirname, 'plug-in'), cwd, { recursive: true });
    for (const name of ['package.json', 'in.csv'] as const) writeFileSync(join(cwd, name), FILES[name]);
    inside(cwd, 'npm', 'install', tarball, '--ignore-scripts');
  });

  it('runs its format and its codec from the command', () => {
    const flags = '--partition-by city --charset GBK --format ./format.js --codec ./codec.js';
    inside(cwd, 'npx', '--no', 'partfile', ...`write in.csv -o out ${flags}`.split(' '));
    const stored = readFileSync(join(cwd, 'out/city=上海/part-00000.inv'));
    expect(fromGbk(stored.map((byte) => ~byte))).toBe('id=002\nitem=大米\n\n# 1\n');
  });

  it('passes the conformance checks under another test runner', () => {
    expect(inside(cwd, process.execPath, '--test-reporter=tap', 'checks.js')).toMatch(/^# pass \d\d\n# fail 0$/m);
  });

  it('compiles against the declarations, which hold no any', () => {
    const example = readdirSync(join(PROJECT_ROOT, 'docs/examples')).find((name) => name.endsWith('.ts'))!;
    cpSync(join(PROJECT_ROOT, 'docs/examples', example), join(cwd, 'typed.ts'));
    const imports = ['', '/kit', '/testing', '/webhdfs', '/s3'].map((entry) => `import 'partfile${entry}';\n`);
    writeFileSync(join(cwd, 'entries.ts'), imports.join(''));
    const flags = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2023', '--types', 'node'];
    const tools = join(PROJECT_ROOT, 'node_modules');
    const loaded = inside(
      cwd,
      `${tools}/.bin/tsc`,
      ...flags,
      '--typeRoots',
      `${tools}/@types`,
      '--listFiles',
      'typed.ts',
      'entries.ts',
    );
    const ours = loaded.split('\n').filter((path) => path.includes('node_modules/partfile/'));
    const codeOf = (path: string) => readFileSync(path, 'utf8').replace(/\/\*[^]*?\*\//g, '');
    expect(ours.length).toBeGreaterThan(5);
    expect(ours.filter((path) => /\bany\b/.test(codeOf(path)))).toEqual([]);
  });
});
