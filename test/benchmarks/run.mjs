// `npm run bench -- [CASE...] [--runs N]` runs test/benchmarks/CASE.bench.ts, by default all of them.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { spawnSync } from 'node:child_process';
import * as esbuild from 'esbuild';

const here = import.meta.dirname;
const root = path.join(here, '../..');
const { values, positionals } = parseArgs({ allowPositionals: true, options: { runs: { type: 'string' } } });
const known = fs.readdirSync(here).flatMap((file) => /^(.+)\.bench\.ts$/.exec(file)?.[1] ?? []);
const unknown = positionals.filter((name) => !known.includes(name));
if (unknown.length > 0) {
  console.error(`There is no benchmark ${unknown.join(', ')}. Choose from: ${known.join(', ')}.`);
  process.exit(2);
}

/** The support files find fixtures beside themselves, which bundling would otherwise break. */
const keepFolders = {
  name: 'keep-folders',
  setup(build) {
    build.onLoad({ filter: /[\\/](test|scripts)[\\/].*\.(ts|mjs)$/ }, ({ path: file }) => ({
      loader: 'ts',
      contents: fs
        .readFileSync(file, 'utf8')
        .replaceAll('import.meta.dirname', JSON.stringify(path.dirname(file)))
        .replaceAll('import.meta.url', JSON.stringify(pathToFileURL(file).href)),
    }));
    build.onResolve({ filter: /\.wasm$/ }, ({ path: name }) => ({
      path: path.join(root, 'node_modules', name),
    }));
  },
};

console.log(
  `${os.availableParallelism()} cores, ${os.cpus()[0]?.model}, ${os.type()}, Node ${process.version}`,
);
for (const name of positionals.length > 0 ? positionals : known) {
  const outfile = path.join(root, 'test-output/bench', `${name}.mjs`);
  await esbuild.build({
    entryPoints: [path.join(here, `${name}.bench.ts`)],
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    format: 'esm',
    loader: { '.wasm': 'binary' },
    plugins: [keepFolders],
  });
  // A process for each case, so that one's heap does not slow the next one's spawns.
  const env = { ...process.env, ...(values.runs && { CRASHSCENE_BENCH_RUNS: values.runs }) };
  const { status } = spawnSync(process.execPath, [outfile], { cwd: root, env, stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
