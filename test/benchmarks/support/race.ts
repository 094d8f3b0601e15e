// Runs whole processes in turns, and prints their medians and peak memory.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const ROOT = path.join(import.meta.dirname, '../../..');

export interface Entrant {
  name: string;
  command: string[];
  /** Untimed, before each run. */
  prepare?: () => void;
  env?: Record<string, string>;
  input?: string;
}

export interface Result {
  /** The median wall time. */
  ms: number;
  /** The highest peak resident memory of any run. */
  mb: number;
  /** What the last run printed. */
  output: string;
}

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'crashscene-bench-'));
process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));

/** A new empty folder, removed at the end. */
export const scratchFolder = () => fs.mkdtempSync(path.join(scratch, 'each-'));

/** The built command. With a `warm` cache, the untimed first run fills it. */
export function crashscene(name: string, args: string[], cache: 'cold' | 'warm' = 'cold'): Entrant {
  const folder = scratchFolder();
  return {
    name,
    command: [process.execPath, path.join(ROOT, 'dist/cli.js'), ...args],
    env: { CRASHSCENE_CACHE: folder },
    prepare: cache === 'cold' ? () => fs.rmSync(folder, { recursive: true, force: true }) : undefined,
  };
}

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** One untimed round brings the files into the OS's cache; then each entrant runs `runs` times. */
export function race(title: string, entrants: Entrant[], runs = 7): Result[] {
  const count = Number(process.env.CRASHSCENE_BENCH_RUNS ?? runs);
  const cwd = scratchFolder();
  const rounds = Array.from({ length: count + 1 }, () => entrants.map((each) => runOnce(each, cwd))).slice(1);
  console.log(`\n${title} (median of ${count})`);
  return entrants.map(({ name }, index) => {
    const own = rounds.map((round) => round[index]);
    const result = {
      ms: median(own.map(({ ms }) => ms)),
      mb: Math.max(...own.map(({ mb }) => mb)),
      output: own[own.length - 1].output,
    };
    const figures = `${result.ms.toFixed(0).padStart(7)} ms ${result.mb.toFixed(0).padStart(6)} MB`;
    console.log(`  ${name.padEnd(36)}${figures}`);
    return result;
  });
}

export function runOnce({ name, command, prepare, env, input }: Entrant, cwd = scratchFolder()): Result {
  prepare?.();
  const [outputFile, usageFile, errorFile] = ['output', 'usage', 'errors'].map((file) =>
    path.join(scratch, file),
  );
  const files = [outputFile, errorFile].map((file) => fs.openSync(file, 'w'));
  const start = performance.now();
  const { status, error } = spawnSync('/usr/bin/time', ['-f', '%M', '-o', usageFile, ...command], {
    cwd,
    input,
    env: { PATH: process.env.PATH, HOME: cwd, ...env },
    stdio: ['pipe', ...files],
  });
  const ms = performance.now() - start;
  for (const file of files) fs.closeSync(file);
  if (error) throw new Error(`The benchmarks need GNU time at /usr/bin/time: ${error.message}`);
  if (status !== 0) throw new Error(`${name} failed: ${fs.readFileSync(errorFile, 'utf8').slice(-2000)}`);
  const kilobytes = Number(fs.readFileSync(usageFile, 'utf8'));
  return { ms, mb: (kilobytes * 1024) / 1e6, output: fs.readFileSync(outputFile, 'utf8') };
}

/** Prints a figure beside its target. A miss is reported, not failed, since machines differ. */
export function target(
  what: string,
  value: number,
  bound: { atLeast: number } | { atMost: number },
  unit = '',
) {
  const [words, limit, isMet] =
    'atLeast' in bound
      ? ['at least', bound.atLeast, value >= bound.atLeast]
      : ['at most', bound.atMost, value <= bound.atMost];
  const figure = value.toFixed(Math.abs(value) < 10 ? 2 : Math.abs(value) < 100 ? 1 : 0);
  console.log(`  ${isMet ? 'met   ' : 'MISSED'} ${what}: ${figure}${unit} (${words} ${limit}${unit})`);
}

/** A fast wrong answer is worth nothing, so a disagreement fails the run. */
export function agree(what: string, ours: string[], theirs: string[]) {
  const at = theirs.findIndex((line, index) => ours[index] !== line);
  if (at < 0 && ours.length === theirs.length && ours.length > 0) {
    console.log(`  agreed ${what}: all ${ours.length}`);
    return;
  }
  const place = at < 0 ? theirs.length : at;
  console.log(`  DIFFER ${what}, at ${place} of ${theirs.length}: ${ours[place]} against ${theirs[place]}`);
  process.exitCode = 1;
}
