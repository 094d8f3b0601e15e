import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'engine',
          include: ['test/**/*.test.ts'],
          exclude: ['test/editor/**', 'test/fixtures/**'],
          // Generous on purpose: speed belongs in benchmarks, and a slow machine must not fail a test.
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      'test/editor/vitest.config.mj[s]',
    ],
  },
});
