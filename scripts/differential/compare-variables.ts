// Compares variables with gdb's, at each fault of the program in variables/. Exits with 1 on a wrong value.
// Usage: node scripts/differential/run.mjs variables [--list] [--keep FOLDER] ['COMPILER FLAG...']...
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { analyze } from '../../src/analysis/analyze';
import { openCrashFile } from '../../src/analysis/open-crash-file';
import { VariableReader } from '../../src/analysis/variables/variable-reader';
import { SymbolSearch } from '../../src/symbols/search/symbol-search';
import { LEFT_OUT, Tally, type GdbValue } from './variables/tally';

interface GdbFrame {
  address: string;
  frames: { function: string; variables: [string, GdbValue][] }[];
}

const SOURCES = path.join(path.dirname(process.argv[1]), 'variables');
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { list: { type: 'boolean' }, keep: { type: 'string' } },
});
const root = flags.keep ?? fs.mkdtempSync(path.join(os.tmpdir(), 'crashscene-variables-'));

for (const build of positionals.length > 0 ? positionals : ['gcc -O0', 'gcc -O2', 'clang -O0', 'clang -O2']) {
  const folder = path.resolve(root, build.replaceAll(/\W+/g, '-'));
  if (!fs.existsSync(path.join(folder, '0.json'))) record(build, folder);
  const symbols = new SymbolSearch({ places: [folder], cacheFolder: path.join(root, 'cache') });
  const tally = new Tally();
  const cores = fs.readdirSync(folder).filter((name) => name.endsWith('.core'));
  for (const core of cores) await compareCore(path.join(folder, core), symbols, tally);
  symbols.close();
  print(`${build}, ${cores.length} crashes`, tally);
  if (tally.count('wrong') > 0) process.exitCode = 1;
}
if (!flags.keep) fs.rmSync(root, { recursive: true });

function record(build: string, cwd: string) {
  fs.mkdirSync(cwd, { recursive: true });
  const run = (command: string, ...args: string[]) =>
    execFileSync(command, args, { cwd, env: { PATH: process.env.PATH }, stdio: 'pipe' });
  const [compiler, ...options] = build.split(' ');
  for (const source of ['plain.c', 'classes.cpp', 'support.cpp']) {
    const standard = source.endsWith('.c') ? '-std=gnu11' : '-std=gnu++17';
    run(compiler, '-g', '-w', standard, ...options, '-c', path.join(SOURCES, source));
  }
  run(compiler, '-g', ...options, 'plain.o', 'classes.o', 'support.o', '-lstdc++', '-o', 'program');
  run('gdb', '-nx', '-batch', '-x', path.join(SOURCES, 'record.py'), './program');
}

async function compareCore(core: string, symbols: SymbolSearch, tally: Tally) {
  const stack = JSON.parse(fs.readFileSync(core.replace(/core$/, 'json'), 'utf8')) as GdbFrame[];
  const file = await openCrashFile(core);
  const [capture] = file.captures;
  const crash = await analyze(capture, { symbols });
  const reader = new VariableReader(crash, capture.memory, symbols);
  const { frames } = crash.threads[0];
  const holders = [...frames.keys()].filter((index) => !frames[index].inline);
  for (const [level, physical] of stack.entries()) {
    for (const [depth, theirs] of physical.frames.entries()) {
      const frame = holders[level] - depth;
      const isSameFrame = frames[frame]?.address === BigInt(physical.address);
      const { variables } = isSameFrame ? await reader.variablesOf({ thread: 0, frame }) : { variables: [] };
      for (const [name, value] of theirs.variables) {
        const index = variables.findIndex((each) => each.name === name);
        const [ours] = index < 0 ? [] : variables.splice(index, 1);
        tally.compare(
          `${path.basename(core)} #${frame} ${theirs.function?.slice(0, 40)} ${name}`,
          value,
          ours,
        );
      }
    }
  }
  file.close();
}

function print(title: string, tally: Tally) {
  const verdicts = [...tally.verdicts].filter(([verdict]) => verdict !== 'same');
  const shown = [...tally.verdicts.values()].flat().length - tally.count('only here') - tally.count(LEFT_OUT);
  const share = ((100 * tally.count('same')) / shown).toFixed(2);
  console.log(
    `${title}: ${tally.count('same')} of gdb's ${shown} values (${share}%), ${tally.count('wrong')} wrong`,
  );
  for (const [verdict, values] of verdicts) {
    console.log(`  ${values.length} ${verdict}`);
    if (flags.list || verdict === 'wrong') for (const value of values) console.log(`    ${value}`);
  }
}
