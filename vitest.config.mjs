import { defineConfig } from 'vitest/config';
import { embedPrograms } from './build/embed.mjs';

const MINUTE = 60_000;
const slowSuite = (name) => ({
  plugins: [embedPrograms()],
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    fileParallelism: false,
    testTimeout: 10 * MINUTE,
    hookTimeout: 15 * MINUTE,
  },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        plugins: [embedPrograms()],
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/interop/**', 'test/package/**'],
          testTimeout: 3 * MINUTE,
          hookTimeout: 3 * MINUTE,
        },
      },
      slowSuite('package'),
      slowSuite('interop'),
    ],
  },
});
