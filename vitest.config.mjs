import fs from 'node:fs';
import { defineConfig } from 'vitest/config';

/** Does for tests what esbuild's `binary` loader does for the product. */
const wasmAsBytes = {
  name: 'wasm-as-bytes',
  enforce: 'pre',
  load: (id) =>
    id.endsWith('.wasm')
      ? `export default Buffer.from('${fs.readFileSync(id, 'base64')}', 'base64');`
      : undefined,
};

export default defineConfig({
  test: {
    projects: [
      {
        plugins: [wasmAsBytes],
        test: {
          name: 'engine',
          // Many tests wait for a server or a child process, so even two cores keep two workers busy.
          maxWorkers: '100%',
          server: { deps: { inline: [/\.wasm$/] } },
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
