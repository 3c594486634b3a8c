import { cpSync, existsSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject } from 'vitest';
import { codecNames } from '../../src/codec/registry.js';
import { runOrFail } from '../support/command.js';

export const { root, clone, tarball, firstStart, env } = inject('packed');

export const inside = (cwd: string, program: string, ...args: string[]) =>
  runOrFail(program, args, { cwd, env, timeout: 300_000 }).stdout;

/** Says whether anything has tried to compile since the package tests began. */
export const hasCalledCompiler = () => existsSync(join(root, 'no-compiler/called'));

/** Makes a user's project outside the checkout, with the files of application/ and nothing installed. */
export function newProject(): string {
  const cwd = mkdtempSync(join(root, 'user-'));
  cpSync(join(import.meta.dirname, 'application'), cwd, { recursive: true });
  writeFileSync(join(cwd, 'package.json'), '{ "name": "outside", "private": true, "type": "module" }');
  return cwd;
}

/** Runs a form of the application, checks that it read back every codec, and gives the add-ons that it loaded. */
export function runApplication(cwd: string, script: string, node: string = process.execPath): string[] {
  const out = mkdtempSync(join(cwd, 'out-'));
  inside(cwd, node, script, out);
  const { readBack, addOns } = JSON.parse(readFileSync(join(out, 'result.json'), 'utf8'));
  expect(readBack).toEqual(codecNames);
  return addOns;
}
