import type { Codec } from '../codec.js';
import { HADOOP_BUFFER, hadoopBlockCodec } from '../hadoop-blocks.js';
import { snappyBlocks } from './blocks.js';

export const snappy: Codec = hadoopBlockCodec(
  { name: 'snappy', extension: '.snappy', hadoopClass: 'org.apache.hadoop.io.compress.SnappyCodec' },
  HADOOP_BUFFER - (Math.floor(HADOOP_BUFFER / 6) + 32),
  () => snappyBlocks,
);
