/* global expect, test */
const { mkdtempSync } = require('node:fs');
const { resolve } = require('node:path');
const { createBrotliCompress, createBrotliDecompress } = require('node:zlib');
const partfile = require('partfile');
const { codecChecks, fileSystemChecks, formatChecks } = require('partfile/testing');
const work = require('./work.cjs');

test('every codec is written and read back', async () => {
  await work({ partfile, kit: require('partfile/kit'), dataset: require('partfile/dataset') }, mkdtempSync('jest-'));
});

test('S3 asks for its package', async () => {
  const { S3FileSystem } = require('partfile/s3');
  const fileSystem = new S3FileSystem({ bucket: 'bucket', endpoint: 'http://127.0.0.1:1', region: 'x' });
  await expect(fileSystem.stat('/a')).rejects.toThrow('is not installed');
});

const [compress, decompress] = [createBrotliCompress, createBrotliDecompress];
const checks = [
  ...codecChecks(partfile.streamCodec({ name: 'brotli', extension: '.br', compress, decompress })),
  ...['gzip', 'snappy', 'lz4-frame', 'zstd'].flatMap((name) => codecChecks(partfile.resolveCodec(name))),
  ...formatChecks({
    create: (options) => new partfile.JsonLinesOutputFormat(options),
    records: ['北京', 'Oslo', 'Lima'].map((city) => [null, { city }]),
  }),
  ...fileSystemChecks(() => ({ fs: new partfile.LocalFileSystem(), directory: resolve(mkdtempSync('jest-')) })),
];
for (const { name, run } of checks) test(name, () => run());
