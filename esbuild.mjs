// Bundles everything into dist/. `--watch` rebuilds on change.
import fs from 'node:fs';
import path from 'node:path';
import * as esbuild from 'esbuild';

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

// The disassemblers are large and needed late, so each is a bundle of its own beside its WebAssembly file.
const DISASSEMBLERS = { 'iced-x86': 'iced_x86_bg.wasm', '@alexaltea/capstone-js': 'dist/capstone.wasm' };
const separateDisassemblers = {
  name: 'separate-disassemblers',
  setup(build) {
    build.onResolve({ filter: /iced-x86$|capstone-js$/ }, ({ path: name, kind }) =>
      kind === 'entry-point' ? undefined : { path: `./${path.basename(name)}.js`, external: true },
    );
  },
};

const common = { bundle: true, minify: !watch, keepNames: false, sourcemap: 'linked', logLevel: 'warning' };
const builds = [
  {
    ...common,
    plugins: [separateDisassemblers],
    // `require` starts faster than Node's module loader.
    supported: { 'dynamic-import': false },
    entryPoints: [
      ...named(Object.keys(DISASSEMBLERS), (name) => path.basename(name)),
      ...named(fronts, folderName),
      ...named(workers, (file) => path.basename(file, '.ts')),
    ],
    outdir: 'dist',
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    // jsonc-parser's "main" is a UMD file whose requires cannot be bundled.
    alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
    external: ['vscode', 'better-sqlite3', 'pg-native'],
    loader: { '.wasm': 'binary' },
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
for (const [name, wasm] of Object.entries(DISASSEMBLERS)) {
  fs.copyFileSync(path.join('node_modules', name, wasm), path.join('dist', path.basename(wasm)));
}
for (const options of builds) {
  if (watch) await (await esbuild.context(options)).watch();
  else await esbuild.build(options);
}
