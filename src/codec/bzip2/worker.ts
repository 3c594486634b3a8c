import { serve } from '../worker-task.js';
import { encodeBlock } from './encode-block.js';

serve(encodeBlock);
