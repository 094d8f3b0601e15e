// Runs one comparison of this folder: node scripts/differential/run.mjs NAME [ARGUMENT]...
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import * as esbuild from 'esbuild';

const here = import.meta.dirname;
const root = path.join(here, '../..');
const PREFIX = 'compare-';
const names = fs
  .readdirSync(here)
  .filter((file) => file.startsWith(PREFIX))
  .map((file) => path.parse(file).name.slice(PREFIX.length));
const [name] = process.argv.splice(2, 1);
if (!names.includes(name)) {
  console.error(`Usage: node scripts/differential/run.mjs ${names.join('|')} [ARGUMENT]...`);
  process.exit(2);
}

const outfile = path.join(root, '.vscode-test/differential', `${name}-${process.pid}.mjs`);
await esbuild.build({
  entryPoints: [path.join(here, PREFIX + name)],
  outfile,
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'esm',
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  // These look for their WebAssembly files beside themselves.
  external: ['iced-x86', '@alexaltea/capstone-js'],
  loader: { '.wasm': 'binary' },
});
process.on('exit', () => fs.rmSync(outfile));
try {
  await import(pathToFileURL(outfile));
} catch (error) {
  console.error(error.stack);
  process.exitCode = 1;
}
