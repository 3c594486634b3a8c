// This is what every form of the application does, given the entry points however that form has loaded them.
const assert = process.getBuiltinModule('node:assert');
const { writeFileSync } = process.getBuiltinModule('node:fs');

const LINES = Array.from({ length: 60_000 }, (_, n) => `line ${n} 北京 ${(n * 7919) % 1000}`);

/** Writes and reads every codec, in files of several blocks and in small values, and gives the names of the codecs. */
async function readBackEveryCodec({ partfile, kit }, out) {
  const { readRecords, readSequenceFile, save, SequenceFileOutputFormat, TextOutputFormat } = partfile;
  const pairs = LINES.map((line) => [null, line]);
  const readBack = [];
  for (const codec of ['none', 'gzip', 'deflate', 'snappy', 'lz4', 'snappy-framed', 'lz4-frame', 'zstd', 'bzip2']) {
    await save(pairs, `${out}/${codec}`, new TextOutputFormat({ codec, charset: 'GBK' }), { sync: false });
    const lines = [];
    for await (const [, line] of readRecords(`${out}/${codec}`)) lines.push(line);
    assert.ok(lines.join() === LINES.join(), codec);
    const block = await kit.compressBlock(codec, Buffer.from(LINES[0]));
    assert.equal(String(await kit.decompressBlock(codec, block, 100)), LINES[0]);
    readBack.push(codec);
  }
  const sequence = new SequenceFileOutputFormat({ codec: 'gzip', compression: 'record' });
  await save([['city', '北京']], `${out}/sequence`, sequence, { sync: false });
  const values = [];
  for await (const [, value] of readSequenceFile(`${out}/sequence/part-00000`)) values.push(value);
  assert.equal(values.join(), '北京');
  return readBack;
}

/** Each of these needs a package or a table that is loaded only at its first use. */
async function useLateLoads({ partfile, dataset }, out) {
  const { PartfileError, readRecords, resolveCodec, save, TextOutputFormat } = partfile;
  const samples = { GB18030: '😀', 'Big5-HKSCS': '北', 'EUC-KR': '한', 'EUC-JP': 'あ', SJIS: 'あ', 'KOI8-R': 'ж' };
  for (const [charset, text] of Object.entries(samples)) {
    await save([[null, text]], `${out}/${charset}`, new TextOutputFormat({ charset }), { sync: false });
    const lines = [];
    for await (const [, line] of readRecords(`${out}/${charset}/part-*`, { charset })) lines.push(line);
    assert.equal(lines.join(), text);
  }
  const isSuggestion = (error) => error instanceof PartfileError && /mean "?gzip/.test(error.message);
  assert.throws(() => resolveCodec('gzpi'), isSuggestion);
  await assert.rejects(save([], `${out}/gzip`, new TextOutputFormat()), { code: 'OUTPUT_EXISTS' });
  assert.equal((await dataset.parallelize([1, 2]).collect()).join(), '1,2');
}

module.exports = async function work(entryPoints, out) {
  const readBack = await readBackEveryCodec(entryPoints, out);
  await useLateLoads(entryPoints, out);
  const libraries = process.report.getReport().sharedObjects;
  const addOns = libraries.filter((path) => path.endsWith('.node')).map((path) => /([^/.]+)[^/]*$/.exec(path)[1]);
  writeFileSync(`${out}/result.json`, JSON.stringify({ readBack, addOns: addOns.sort() }));
};
