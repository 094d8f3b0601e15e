import { defineProject } from 'vitest/config';

export default defineProject({
  test: {
    name: 'editor',
    include: ['**/*.test.ts'],
    globalSetup: ['support/global-setup.ts'],
    // Each file runs a VS Code and a browser: one at a time, after the engine's tests.
    fileParallelism: false,
    sequence: { groupOrder: 1 },
    // The workbench now and then drops a click or a hover while it redraws. A real fault fails every try.
    retry: 2,
    testTimeout: 300_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000, interval: 100 } },
  },
});
