import { defineConfig } from 'vitest/config';
import { embed } from './build/embed.mjs';

const MINUTE = 60_000;
const slowSuite = (name, settings) => ({
  plugins: [embed()],
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    fileParallelism: false,
    testTimeout: 10 * MINUTE,
    hookTimeout: 15 * MINUTE,
    ...settings,
  },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        plugins: [embed()],
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/interop/**', 'test/package/**'],
          testTimeout: 3 * MINUTE,
          hookTimeout: 3 * MINUTE,
        },
      },
      slowSuite('package', { globalSetup: 'test/package/pack.ts' }),
      slowSuite('interop', {
        // The unit tests of the codecs run here a second time, now with the optional peers.
        include: ['test/interop/**/*.test.ts', 'test/codec/{add-ons,damage,layout,raw-blocks}.test.ts'],
        globalSetup: 'test/interop/support/add-ons.mjs',
      }),
    ],
  },
});
