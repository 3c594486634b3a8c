import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { PROJECT_ROOT, run } from '../support/command.js';
import { codeBlocksOf } from '../support/markdown.js';
import { temporaryDirectory, visibleFiles } from '../support/temporary.js';

/** Runs a program in a directory where partfile, pino and the transport are installed. */
function runApplication(program: string) {
  const cwd = temporaryDirectory();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(PROJECT_ROOT, join(cwd, 'node_modules/partfile'));
  symlinkSync(join(PROJECT_ROOT, 'node_modules/pino'), join(cwd, 'node_modules/pino'));
  copyFileSync(join(PROJECT_ROOT, 'docs/examples/pino-transport.mjs'), join(cwd, 'pino-transport.mjs'));
  writeFileSync(join(cwd, 'application.mjs'), program);
  const logs = join(cwd, 'logs');
  const entriesIn = (path: string) =>
    String(gunzipSync(readFileSync(join(logs, path))))
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
  return { ...run(process.execPath, ['application.mjs'], { cwd }), files: () => visibleFiles(logs), entriesIn };
}

const loggingWith = (options: object, rest: string) => `
  import pino from 'pino';
  const transport = pino.transport({ target: './pino-transport.mjs', options: ${JSON.stringify(options)} });
  let now = 0;
  const logger = pino({ timestamp: () => ',"time":' + now++ }, transport);
  now = Date.UTC(2026, 6, 28, 10, 59, 55);
  ${rest}`;

it('runs the application that the recipe shows', () => {
  const { code } = codeBlocksOf('docs/recipes.md').find((block) => block.code.includes('pino.transport'))!;
  const { status, stderr, files, entriesIn } = runApplication(code);
  expect(status, stderr).toBe(0);
  expect(files()).toEqual([expect.stringMatching(/^\d{4}-\d\d-\d\d\/\d\d\/part-00000-.+\.jsonl\.gz$/)]);
  expect(entriesIn(files()[0])).toMatchObject([{ city: '北京', msg: 'order placed' }]);
});

it.each(['', 'process.exit(0);'])('commits every entry under its hour before the process ends: %j', (ending) => {
  const logging = `for (let n = 0; n < 10_000; n++) logger.info({ n }, '下单'); ${ending}`;
  const { status, stderr, files, entriesIn } = runApplication(loggingWith({ directory: 'logs' }, logging));
  expect(status, stderr).toBe(0);
  expect(files().map((path) => [path.slice(0, 13), entriesIn(path).length])).toEqual([
    ['2026-07-28/10', 5000],
    ['2026-07-28/11', 5000],
  ]);
  const entries = files().flatMap(entriesIn);
  expect(entries.filter(({ n, msg }, index) => n !== index || msg !== '下单')).toEqual([]);
});

it('commits a batch while the application runs', () => {
  const waiting = `
    const { existsSync } = await import('node:fs');
    logger.info('first');
    while (!existsSync('logs/_SUCCESS')) await new Promise((resolve) => setTimeout(resolve, 20));
    logger.info('second');`;
  const { status, stderr, files, entriesIn } = runApplication(
    loggingWith({ directory: 'logs', overrides: { commitEvery: 50 } }, waiting),
  );
  expect(status, stderr).toBe(0);
  expect(files().map((path) => entriesIn(path).length)).toEqual([1, 1]);
});

it('reports a failure even while the process exits', () => {
  const { stderr } = runApplication(loggingWith({ directory: 'application.mjs/logs' }, "logger.info('lost');"));
  expect(stderr).toMatch(/The log was not written: .*application\.mjs/);
});

it('fails an application that is still running', () => {
  const running = "logger.info('lost'); setTimeout(() => {}, 20_000);";
  const { status, stderr } = runApplication(loggingWith({ directory: 'application.mjs/logs' }, running));
  expect(status).toBe(1);
  expect(stderr).toContain("Unhandled 'error' event");
});
