import type { Codec } from '../codec.js';
import { HADOOP_BUFFER, hadoopBlockCodec } from '../hadoop-blocks.js';
import type { BlockFormat } from '../pieces.js';
import { snappyBlocks } from './blocks.js';

export function createSnappy(blocks: () => BlockFormat): Codec {
  return hadoopBlockCodec(
    { name: 'snappy', extension: '.snappy', hadoopClass: 'org.apache.hadoop.io.compress.SnappyCodec' },
    HADOOP_BUFFER - (Math.floor(HADOOP_BUFFER / 6) + 32),
    blocks,
  );
}

export const snappy: Codec = createSnappy(snappyBlocks);
