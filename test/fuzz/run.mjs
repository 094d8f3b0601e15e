// The long run: `npm run fuzz -- [--minutes N] [--seed N] [--target NAME]... [FINDING]...`. See docs/fuzzing.md.
import { execFileSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { buildWorker, ROOT } from './build-worker.mjs';
import { supervise } from './supervise.mjs';

const { values, positionals: replay } = parseArgs({
  allowPositionals: true,
  options: {
    minutes: { type: 'string', default: '30' },
    seed: { type: 'string', default: String(randomInt(2 ** 31)) },
    target: { type: 'string', multiple: true },
    output: { type: 'string', default: path.join(ROOT, 'test-output/fuzz') },
  },
});

// The server's target starts the built workers.
if (!fs.existsSync(path.join(ROOT, 'dist'))) execFileSync(process.execPath, ['esbuild.mjs'], { cwd: ROOT });
const folder = path.resolve(values.output);
const worker = await buildWorker(folder);
const start = Date.now();
const plan =
  replay.length > 0
    ? { replay }
    : { until: start + values.minutes * 60_000, kept: path.join(folder, 'kept') };
if (!plan.replay) console.log(`Fuzzing for ${values.minutes} minutes with --seed ${values.seed}`);

const { findings, totals, branches } = await supervise(
  worker,
  { ...plan, seed: Number(values.seed), targets: values.target },
  ({ file, problem }) => console.log(`\n${path.relative('.', file)}\n${problem}`),
);

const sum = (field) => Object.values(totals).reduce((all, each) => all + each[field], 0);
if (plan.replay) console.log(`${findings.length} of ${replay.length} inputs gave a finding.`);
else {
  console.table(totals);
  console.log(
    `${sum('runs')} runs in ${Math.round((Date.now() - start) / 1000)} s, with ${Math.round(sum('cpuMs') / 1000)} s of CPU, ` +
      `took ${branches} branches and gave ${findings.length} findings.`,
  );
}
process.exitCode = findings.length > 0 ? 1 : 0;
