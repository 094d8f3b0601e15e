// Bundles everything into dist/. `--watch` rebuilds on change.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import * as esbuild from 'esbuild';
import {
  asciiOnly,
  LIBRARIES,
  libraryName,
  loadOnFirstUse,
  oneVscode,
  trimIcedTables,
  WASM_FILES,
} from './scripts/build/plugins.mjs';

const watch = process.argv.includes('--watch');
const filesUnder = (folder) =>
  fs.readdirSync(folder, { recursive: true }).map((file) => path.join(folder, file));
const named = (files, nameOf) => files.map((file) => ({ in: file, out: nameOf(file) }));
const folderName = (file) => path.basename(path.dirname(file));

// src/cli/main.ts becomes dist/cli.js, and src/**/NAME.worker.ts becomes dist/NAME.worker.js.
const sources = filesUnder('src');
const fronts = sources.filter((file) => path.basename(file) === 'main.ts');
const workers = sources.filter((file) => file.endsWith('.worker.ts'));
// webview/NAME/main.tsx becomes dist/webview/NAME.js, with NAME.css for the styles it imports.
const pages = filesUnder('webview').filter((file) => path.basename(file) === 'main.tsx');

const common = { bundle: true, minify: !watch, keepNames: false, sourcemap: 'linked', logLevel: 'warning' };
const forNode = {
  ...common,
  plugins: [oneVscode, loadOnFirstUse, trimIcedTables, asciiOnly],
  // `require` starts faster than Node's module loader.
  supported: { 'dynamic-import': false },
  outdir: 'dist',
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  // jsonc-parser's "main" is a UMD file whose requires cannot be bundled.
  alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
  external: ['vscode', 'better-sqlite3', 'pg-native'],
};
const builds = [
  {
    ...forNode,
    entryPoints: [
      ...named(LIBRARIES, libraryName),
      ...named(fronts, folderName),
      ...named(workers, (file) => path.basename(file, '.ts')),
    ],
  },
  {
    // src/cli/main.ts compiles this one itself, as a function.
    ...forNode,
    entryPoints: named(['src/cli/program.ts'], () => 'cli-program'),
    banner: { js: '(function (module, require, __filename, __dirname) {' },
    footer: { js: '})' },
  },
  {
    ...common,
    entryPoints: named(pages, folderName),
    outdir: 'dist/webview',
    platform: 'browser',
    target: 'es2022',
    format: 'iife',
    loader: { '.ttf': 'file' },
  },
];

fs.rmSync('dist', { recursive: true, force: true });
fs.mkdirSync('dist');
for (const [name, file] of Object.entries(WASM_FILES)) {
  fs.writeFileSync(path.join('dist', name), fs.readFileSync(path.join('node_modules', file)));
}
if (watch) {
  for (const options of builds) await (await esbuild.context(options)).watch();
} else {
  await Promise.all(builds.map((options) => esbuild.build(options)));
  execFileSync(process.execPath, ['scripts/build/write-code-cache.mjs'], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}
