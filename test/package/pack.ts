// Before the package tests start, this copies the work tree as a fresh clone, starts it and packs it, with no compiler.
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { PROJECT_ROOT, runOrFail } from '../support/command.js';

declare module 'vitest' {
  interface ProvidedContext {
    packed: { root: string; clone: string; tarball: string; firstStart: string; env: NodeJS.ProcessEnv };
  }
}

/** Gives a user's environment, in which each tool that node-gyp needs only notes that it was called, and fails. */
function withoutCompiler(root: string): NodeJS.ProcessEnv {
  const bin = join(root, 'no-compiler');
  mkdirSync(bin);
  for (const name of ['cc', 'c++', 'gcc', 'g++', 'make', 'python', 'python3']) {
    writeFileSync(join(bin, name), `#!/bin/sh\necho ${name} >> "$(dirname "$0")/called"\nexit 127\n`, { mode: 0o755 });
  }
  // What `npm run` and the other tests set would point the installs at this checkout, or at the optional peers.
  const unwanted = /^(npm_(package|lifecycle|command|config_local_prefix)|NODE_PATH$)/;
  const kept = Object.entries(process.env).filter(([name]) => !unwanted.test(name));
  const path = process.env.PATH!.split(':').filter((directory) => !directory.includes('node_modules/.bin'));
  const settings = { npm_config_audit: 'false', npm_config_prefer_offline: 'true' };
  return { ...Object.fromEntries(kept), ...settings, PATH: [bin, ...path].join(':') };
}

export function setup(project: TestProject) {
  const root = mkdtempSync(join(tmpdir(), 'partfile-package-'));
  const [clone, env] = [join(root, 'clone'), withoutCompiler(root)];
  const inClone = (program: string, ...args: string[]) => runOrFail(program, args, { cwd: clone, env }).stdout;
  const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  for (const path of runOrFail('git', listing, { cwd: PROJECT_ROOT }).stdout.split('\0')) {
    if (path !== '' && existsSync(join(PROJECT_ROOT, path))) cpSync(join(PROJECT_ROOT, path), join(clone, path));
  }
  inClone('git', 'init', '-q');
  inClone('git', 'add', '.');
  inClone('git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'Copy');
  const firstStart = inClone('npm', 'start');
  const tarball = join(clone, inClone('npm', 'pack').trim().split('\n').at(-1)!);
  project.provide('packed', { root, clone, tarball, firstStart, env });
  return () => rmSync(root, { recursive: true, force: true });
}
