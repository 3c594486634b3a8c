// pyarrow has the C and C++ libraries of these formats, and calls them as Parquet does. Python's zlib stands for Avro.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compressBlock, decompressBlock } from '../../../src/codec/public.js';
import { IMPLEMENTATIONS, lines, noise } from '../../codec/samples.js';
import { runOrFail } from '../../support/command.js';
import { temporaryDirectory } from '../../support/temporary.js';
import { PYARROW, pythonEnvironment } from '../support/tools.mjs';

const SAMPLES = [lines(0), lines(1), lines(60_000), noise(300_000), Buffer.alloc(200_000, 'abc')];
const PEERS: Record<string, string> = { 'snappy-framed': 'snappy', lz4: 'lz4_raw', 'lz4-frame': 'lz4_raw' };
const PROGRAM = `
import bz2, pathlib, sys, zlib, pyarrow
name = sys.argv[1]
for path in pathlib.Path().glob('*.plain'):
    plain, ours = path.read_bytes(), path.with_suffix('.ours').read_bytes()
    if name == 'deflate':
        reader = zlib.decompressobj(-15)
        read, theirs = reader.decompress(ours), zlib.compress(plain, wbits=-15)
        assert reader.eof and not reader.unused_data
    elif name == 'bzip2':
        read, theirs = bz2.decompress(ours), bz2.compress(plain)
    else:
        codec = pyarrow.Codec(name)
        read, theirs = codec.decompress(ours, len(plain), asbytes=True), codec.compress(plain, asbytes=True)
    path.with_suffix('.read').write_bytes(read)
    path.with_suffix('.theirs').write_bytes(theirs)`;

test.each(IMPLEMENTATIONS)("Python reads the blocks of %s, which reads Python's", async (_label, codec) => {
  const cwd = temporaryDirectory();
  for (const [index, sample] of SAMPLES.entries()) {
    writeFileSync(join(cwd, `${index}.plain`), sample);
    writeFileSync(join(cwd, `${index}.ours`), await compressBlock(codec, sample));
  }
  runOrFail(join(pythonEnvironment([PYARROW]), 'python'), ['-c', PROGRAM, PEERS[codec.name] ?? codec.name], { cwd });
  for (const [index, sample] of SAMPLES.entries()) {
    const theirs = await decompressBlock(codec, readFileSync(join(cwd, `${index}.theirs`)), sample.length);
    expect([readFileSync(join(cwd, `${index}.read`)).equals(sample), theirs.equals(sample)]).toEqual([true, true]);
  }
});
