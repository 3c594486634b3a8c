import zlib from 'node:zlib';
import { serve } from '../worker-task.js';
import { deflateFlushed } from './flushed.js';

serve((bytes, level) => deflateFlushed(zlib, bytes, level));
