// Runs the fuzzer in a child process with a small heap, and starts it again after an input has ended it.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { gzipSync } from 'node:zlib';

const HEAP_MEGABYTES = 512;

/** `plan` is the `Plan` of worker.ts. Findings are saved beside `worker`, one for each kind of problem. */
export async function supervise(worker, plan, onFinding = () => {}) {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'crashscene-fuzz-'));
  const outcome = { findings: [], totals: {}, branches: 0 };
  const kinds = new Set();

  const record = (name, input, problem) => {
    const kind = problem
      .split('\n', 2)
      .map((line) => line.slice(0, 60))
      .join()
      .replace(/\d+/g, '');
    if (kinds.has(kind) && !plan.replay) return;
    kinds.add(kind);
    const hash = createHash('sha1').update(input).digest('hex').slice(0, 8);
    const file = path.join(path.dirname(worker), 'findings', `${name}.${hash}.gz`);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, gzipSync(input));
    outcome.findings.push({ file, problem });
    onFinding({ file, problem });
  };
  const onMessage = ({ finding, progress }) => {
    if (finding) return record(finding.name, Buffer.from(finding.input, 'base64'), finding.problem);
    const total = (outcome.totals[progress.target] ??= { runs: 0, results: 0, cpuMs: 0 });
    for (const field of Object.keys(total)) total[field] += progress[field];
    outcome.branches = Math.max(outcome.branches, progress.branches);
  };

  try {
    for (let seed = plan.seed; ; seed++) {
      const death = await runChild(worker, { ...plan, seed, scratch }, onMessage);
      if (!death) break;
      const { name, input } = lastInput(scratch, death);
      record(name, input, `${name} ended the process: ${death}`);
      if (!(Date.now() < plan.until)) break;
    }
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
  return outcome;
}

/** The end of what the child printed, if it did not finish. */
async function runChild(worker, plan, onMessage) {
  const child = spawn(
    process.execPath,
    [`--max-old-space-size=${HEAP_MEGABYTES}`, worker, JSON.stringify(plan)],
    {
      env: { ...process.env, CRASHSCENE_TOKEN: 'fuzz-token-0123456789' },
    },
  );
  let [errors, finished] = ['', false];
  child.stderr.on('data', (chunk) => (errors = (errors + chunk).slice(-20_000)));
  createInterface(child.stdout).on('line', (line) => {
    if (line === 'finished') finished = true;
    else if (line.startsWith('{') && line.endsWith('}')) onMessage(JSON.parse(line));
  });
  await once(child, 'close');
  const said = errors.replace(/^\{.*\n/gm, '').trim();
  return finished
    ? undefined
    : (/FATAL ERROR.*/.exec(said)?.[0] ?? (said.slice(-2000) || 'a promise was never settled'));
}

function lastInput(scratch, death) {
  const file = path.join(scratch, 'current');
  const current = fs.existsSync(file) ? fs.readFileSync(file) : Buffer.alloc(0);
  const end = current.indexOf('\n');
  if (end < 0) throw new Error(`The fuzzer did not start: ${death}`);
  fs.rmSync(file);
  const [name, length] = current.toString('utf8', 0, end).split(' ');
  return { name, input: current.subarray(end + 1, end + 1 + Number(length)) };
}
