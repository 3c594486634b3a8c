// Makes the inputs of the benchmarks. Each is seeded, and kept in the temporary directory for later runs.
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { execFileSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pythonEnvironment } from '../test/interop/support/tools.mjs';

export const SCRATCH = join(tmpdir(), 'partfile-bench');

const CHINESE =
  '天津 重庆 南京 成都 客户 账单 充值 开通 取消 套餐 流量 语音 短信 漫游 基站 信号 网络 宽带 查询 办理 余额 积分 优惠 活动'.split(
    ' ',
  );
const ENGLISH =
  'london berlin madrid vienna client ticket refund opened closed bundle volume speech notice abroad towers signal router copper lookup handle credit points coupon events'.split(
    ' ',
  );
const COLUMNS = 'kind user device year month day clock region text cell flags a b c d roaming e f time'.split(' ');

/** A function that gives whole numbers below its argument, by xorshift. */
function randomSource(seed) {
  let state = seed;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
}

export function cachedFile(name, lines) {
  const path = join(SCRATCH, name);
  if (existsSync(path)) return path;
  mkdirSync(SCRATCH, { recursive: true });
  const descriptor = openSync(`${path}.new`, 'w');
  let batch = [];
  for (const line of lines()) {
    if (batch.push(line) < 1000) continue;
    writeSync(descriptor, `${batch.join('\n')}\n`);
    batch = [];
  }
  if (batch.length > 0) writeSync(descriptor, `${batch.join('\n')}\n`);
  closeSync(descriptor);
  renameSync(`${path}.new`, path);
  return path;
}

/** Made-up telecom events of 19 fields and 117 bytes: field 2 is a user, 9 is text, and 19 a time within one day. */
export function* eventFields(count, { users = 9_000_000, ascii = false } = {}) {
  const random = randomSource(2026);
  const words = ascii ? ENGLISH : CHINESE;
  for (let index = 0; index < count; index++) {
    const clock = [24, 60, 60].map((limit) => String(random(limit)).padStart(2, '0'));
    const text = Array.from({ length: 4 }, () => words[random(words.length)]).join('');
    const [user, device] = [`u${1e7 + random(users)}`, `d${1e12 + random(9e6) * 1e6 + random(1e6)}`];
    const place = [`${41000 + random(9)}`, text, `${22000 + random(99)}`];
    yield [
      '0',
      user,
      device,
      '2026',
      '07',
      '28',
      clock.join('-'),
      ...place,
      '0000',
      '',
      '',
      '',
      '',
      '0',
      '',
      '',
      `2026-07-28 ${clock.join(':')}`,
    ];
  }
}

/** The events as lines with `|` between the fields, as CSV or as JSON Lines. */
export function eventsFile(count, { form = 'txt', ...options } = {}) {
  const spell = {
    txt: (fields) => fields.join('|'),
    csv: (fields) => fields.join(','),
    jsonl: (fields) =>
      JSON.stringify(Object.fromEntries(fields.flatMap((field, i) => (field ? [[COLUMNS[i], field]] : [])))),
  }[form];
  return cachedFile(`events-${[count, ...Object.entries(options).flat()].join('-')}.${form}`, function* () {
    if (form === 'csv') yield COLUMNS.join(',');
    for (const fields of eventFields(count, options)) yield spell(fields);
  });
}

/** The word list of the Python package jieba (MIT), repeated to `bytes`. A line is a word, its count and its class. */
export function realFile(bytes) {
  return cachedFile(`jieba-${bytes}.txt`, function* () {
    const locate = 'import importlib.util as u; print(u.find_spec("jieba").submodule_search_locations[0])';
    const home = execFileSync(join(pythonEnvironment(['jieba==0.42.1']), 'python'), ['-c', locate], {
      encoding: 'utf8',
    });
    const text = readFileSync(join(home.trim(), 'dict.txt'));
    for (let size = 0; size < bytes; size += text.length) yield* String(text).trimEnd().split('\n');
  });
}

/** A click log. A line is a time, a province, a city, a user and an advert, with spaces between them. */
export function clicksFile(count) {
  return cachedFile(`clicks-${count}.txt`, function* () {
    const random = randomSource(7);
    for (let index = 0; index < count; index++) {
      yield `${1785196800000 + index * 40} ${random(34)} ${random(300)} ${random(1e6)} ${random(1 + random(200))}`;
    }
  });
}

/** The events as objects. */
export function* eventObjects(count) {
  for (const fields of eventFields(count)) yield Object.fromEntries(COLUMNS.map((name, at) => [name, fields[at]]));
}

/** A file that holds another so many times over. */
export function repeatedFile(input, copies) {
  const path = copies === 1 ? input : `${input}-times-${copies}.txt`;
  if (existsSync(path)) return path;
  const bytes = readFileSync(input);
  for (let copy = 0; copy < copies; copy++) writeFileSync(`${path}.new`, bytes, { flag: copy === 0 ? 'w' : 'a' });
  renameSync(`${path}.new`, path);
  return path;
}
