// Runs the command line on a few inputs, then saves the bytecode that V8 made for src/cli/main.ts to reuse.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';

const root = path.join(import.meta.dirname, '../..');
const { loadProgram, CODE_CACHE } = createRequire(import.meta.url)(path.join(root, 'dist/cli.js'));
const sample = (name) => path.join(root, 'media/sample', name);
const RUNS = [
  ['analyze', sample('crash.dmp')],
  ['analyze', sample('crash.dmp'), '--json'],
];

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'crashscene-build-'));
process.chdir(scratch);
// Without the user's symbol servers and proxies, a build asks nothing of the network.
process.env = { CRASHSCENE_CACHE: scratch };
const { script, run } = loadProgram();
for (const args of RUNS) await run(args);
fs.writeFileSync(CODE_CACHE, script.createCachedData());
process.chdir(root);
fs.rmSync(scratch, { recursive: true, force: true });
