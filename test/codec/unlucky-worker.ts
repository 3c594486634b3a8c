import { serve } from '../../src/codec/worker-task.js';

serve((bytes, level) => {
  if (level === 1) throw new Error('no luck');
  return level === 2 ? process.exit(7) : bytes.reverse();
});
