// Bundles the fuzzer with a copy of src/ that reports each branch that it takes and each error that it catches.
import fs from 'node:fs';
import path from 'node:path';
import * as esbuild from 'esbuild';
import ts from 'typescript';

export const ROOT = path.join(import.meta.dirname, '../..');

/** `folder` must lie in the project, where the packages that stay outside the bundle are found. */
export async function buildWorker(folder) {
  const outfile = path.join(folder, 'worker.cjs');
  await esbuild.build({
    entryPoints: [path.join(import.meta.dirname, 'worker.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    target: 'node20',
    logLevel: 'error',
    supported: { 'dynamic-import': false },
    alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
    external: ['better-sqlite3', 'pg', 'undici', 'iced-x86', '@alexaltea/capstone-js'],
    define: { __dirname: JSON.stringify(path.join(ROOT, 'dist')) },
    loader: { '.wasm': 'binary' },
    plugins: [{ name: 'probes', setup }],
  });
  return outfile;
}

function setup(build) {
  const counter = { branches: 0 };
  // The builders in test/support import the test runner for functions that seeds do not call.
  build.onResolve({ filter: /^vitest$/ }, () => ({ path: 'vitest', namespace: 'blank' }));
  build.onLoad({ filter: /^/, namespace: 'blank' }, () => ({ contents: 'module.exports = {};' }));
  build.onLoad({ filter: /\.ts$/ }, ({ path: file }) => {
    const text = fs.readFileSync(file, 'utf8');
    const contents = file.startsWith(path.join(ROOT, 'src'))
      ? withProbes(text, counter)
      : text.replaceAll('import.meta.dirname', JSON.stringify(path.dirname(file)));
    return { contents, loader: 'ts' };
  });
}

function withProbes(text, counter) {
  const source = ts.createSourceFile('a.ts', text, ts.ScriptTarget.Latest);
  let [result, copied] = ['', 0];
  const insert = (at, code) => ([result, copied] = [result + text.slice(copied, at) + code, at]);
  const visit = (node) => {
    const condition = ts.isIfStatement(node)
      ? node.expression
      : ts.isConditionalExpression(node) && node.condition;
    if (ts.isCatchClause(node)) {
      const name = node.variableDeclaration?.name.text ?? 'caught';
      if (!node.variableDeclaration) insert(node.block.pos, ' (caught)');
      insert(node.block.statements.pos, `probeCatch(${name});`);
    }
    if (ts.isCaseClause(node)) insert(node.statements.pos, `probeBranch(${counter.branches++}, true);`);
    ts.forEachChild(node, (child) => {
      if (child === condition) insert(child.getStart(source), ` probeBranch(${counter.branches++}, `);
      visit(child);
      if (child === condition) insert(child.end, ')');
    });
  };
  visit(source);
  return result + text.slice(copied);
}
