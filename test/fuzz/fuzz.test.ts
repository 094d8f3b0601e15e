// A short run of the fuzzer with a fixed seed, and every input with which it once found a fault.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { buildWorker, ROOT } from './build-worker.mjs';
import { supervise } from './supervise.mjs';

const RUNS = 100;
const FINDINGS = path.join(import.meta.dirname, 'findings');

let worker: string;
beforeAll(async () => void (worker = await buildWorker(path.join(ROOT, 'test-output/fuzz-test'))));

it('gives a result or a clear error for changed copies of every kind of file', async () => {
  const { findings, totals } = await supervise(worker, { seed: 1, runs: RUNS });
  expect(findings).toEqual([]);
  expect(Object.keys(totals).length).toBeGreaterThanOrEqual(20);
  // Changes that were all refused at the first byte would prove nothing.
  expect(Object.keys(totals).filter((target) => totals[target].results < 5)).toEqual([]);
}, 600_000);

it('does so for the inputs of earlier findings', async () => {
  const replay = fs.readdirSync(FINDINGS).map((name) => path.join(FINDINGS, name));
  expect((await supervise(worker, { seed: 1, replay })).findings).toEqual([]);
}, 600_000);
