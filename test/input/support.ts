import { expect } from 'vitest';
import { readRecords, type ReadOptions } from '../../src/index.js';
import { diskWith, valuesOf } from '../tools/support.js';

type Content = string | Uint8Array;

/** The values and the notices of a file, which must be the same in chunks of any size. */
export async function read(name: string, content: Content, options: ReadOptions = {}) {
  const results = [];
  for (const size of [1 << 16, 1, 7]) {
    const [notices, bad]: any[][] = [[], []];
    const onBadRecord = options.onBadRecord && ((error: any, text: string) => void bad.push([error.line, text]));
    const onNotice = (message: string) => void notices.push(message);
    results.push({ values: await valuesOf(name, content, { ...options, onNotice, onBadRecord }, size), notices, bad });
  }
  expect(results.slice(1)).toEqual([results[0], results[0]]);
  return results[0];
}

/** With this option, `read` lists the line and the text of each bad record. */
export const DIVERT: ReadOptions = { onBadRecord() {} };

/** The error that a file gives. */
export function refusalOf(name: string, content: Content, options: ReadOptions = {}): Promise<any> {
  return valuesOf(name, content, options).then(
    (values) => expect.unreachable(`it gave ${JSON.stringify(values)}`),
    (error: unknown) => error,
  );
}

/** The values and the notices of what `paths` names among these files. */
export async function readAll(files: Record<string, Content>, paths: string | string[], options: ReadOptions = {}) {
  const fileSystem = await diskWith(files);
  const [values, notices]: any[][] = [[], []];
  const onNotice = (message: string) => void notices.push(message);
  for await (const [, value] of readRecords(paths, { ...options, fileSystem, onNotice })) values.push(value);
  fileSystem.assertClean();
  return { values, notices };
}
