import type { Codec } from '../codec.js';
import { HADOOP_BUFFER, hadoopBlockCodec } from '../hadoop-blocks.js';
import type { BlockFormat } from '../pieces.js';
import { lz4Blocks } from './blocks.js';

export function createLz4(blocks: () => BlockFormat): Codec {
  return hadoopBlockCodec(
    { name: 'lz4', extension: '.lz4', hadoopClass: 'org.apache.hadoop.io.compress.Lz4Codec' },
    HADOOP_BUFFER - (Math.floor(HADOOP_BUFFER / 255) + 16),
    blocks,
  );
}

export const lz4: Codec = createLz4(lz4Blocks);
