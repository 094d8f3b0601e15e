// The fuzzer's loop. An input that takes a new branch is kept, and changed further.

import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { FormatError, InputError } from '../../src/io/errors';
import { fieldsReadBy, type Field } from './fields';
import { mutateBytes } from './mutate-bytes';
import { mutateText } from './mutate-text';
import { cpuMs, seen, watch } from './probes';
import { Random } from './random';
import type { Seed } from './seeds/seed';
import { TARGETS } from './targets';

interface Plan {
  seed: number;
  /** A folder for the input being run, which the supervisor reads if the process dies. */
  scratch: string;
  targets?: string[];
  /** Findings to run again. */
  replay?: string[];
  /** Runs for each target, or else the time to stop. */
  runs?: number;
  until?: number;
  /** A folder in which kept inputs outlast the run. */
  kept?: string;
}

interface Parent {
  seed: Seed;
  bytes: Buffer;
  fields?: Field[];
}

const TURN_CPU_MS = 2000;
/** Larger or slower inputs would slow down all that is made from them. */
const KEPT = { growth: 2000, cpuMs: 100 };

const plan: Plan = JSON.parse(process.argv[2]);
const random = new Random(plan.seed);
const current = fs.openSync(path.join(plan.scratch, 'current'), 'w');
const write = process.stdout.write.bind(process.stdout);
const send = (message: object | string) =>
  new Promise((sent) => write(`${typeof message === 'string' ? message : JSON.stringify(message)}\n`, sent));

class Fuzzer {
  private readonly parents: Parent[] = [];
  private readonly counts = { runs: 0, results: 0 };
  private seeds: Seed[] = [];

  constructor(readonly name: string) {}

  async load() {
    if (this.seeds.length === 0) this.seeds = await TARGETS[this.name].seeds(plan.scratch);
    return this;
  }

  /** A seed that is refused would leave the parser behind the refusal untested. */
  async start() {
    await this.load();
    for (const seed of this.seeds) {
      const { gaveResult, problem } = await this.run(seed, seed.bytes);
      if (!gaveResult && !problem) throw new Error(`The seed ${this.nameOf(seed)} is refused`);
      this.parents.push({ seed, bytes: seed.bytes });
    }
    for (const file of plan.kept && fs.existsSync(plan.kept) ? fs.readdirSync(plan.kept) : []) {
      const parent = this.parentIn(path.join(plan.kept!, file));
      if (parent) await this.offer(parent.seed, parent.bytes);
    }
  }

  /** Files are named TARGET.SEED.ANYTHING.gz. */
  parentIn(file: string) {
    const seed = this.seeds.find((each) => path.basename(file).startsWith(`${this.nameOf(each)}.`));
    return seed && { seed, bytes: gunzipSync(fs.readFileSync(file)) };
  }

  async turn(isOver: (runs: number) => boolean) {
    const start = cpuMs();
    if (this.parents.length === 0) await this.start();
    for (let runs = 0; !isOver(runs); runs++) {
      const parent = random.pick(this.parents);
      const other = random.pick(this.parents).bytes;
      const bytes = TARGETS[this.name].isText
        ? mutateText(parent.bytes, other, random)
        : mutateBytes(parent.bytes, await this.fieldsOf(parent), other, random);
      if ((await this.offer(parent.seed, bytes)) && plan.kept) {
        fs.mkdirSync(plan.kept, { recursive: true });
        fs.writeFileSync(
          path.join(plan.kept, `${this.nameOf(parent.seed)}.${random.below(2 ** 32)}.gz`),
          gzipSync(bytes),
        );
      }
    }
    await send({
      progress: {
        target: this.name,
        ...this.counts,
        cpuMs: Math.round(cpuMs() - start),
        branches: seen.branches,
      },
    });
    Object.assign(this.counts, { runs: 0, results: 0 });
  }

  async run(seed: Seed, input: Buffer, around = (_: Buffer, run: () => Promise<unknown>) => run()) {
    // A buffer of its own, so that the parser's reads can be traced and cannot pass its end.
    const bytes = new Uint8Array(input);
    fs.writevSync(current, [Buffer.from(`${this.nameOf(seed)} ${bytes.length}\n`), bytes], 0);
    const outcome = await watch(
      () => around(Buffer.from(bytes.buffer), async () => seed.run(bytes)),
      (error) =>
        error instanceof InputError ||
        (error instanceof FormatError && !!TARGETS[this.name].mayThrowFormatError),
    );
    this.counts.runs++;
    this.counts.results += Number(outcome.gaveResult);
    if (outcome.problem) {
      const problem = outcome.problem.startsWith('took')
        ? `${this.name} ${outcome.problem}`
        : outcome.problem;
      await send({ finding: { name: this.nameOf(seed), input: input.toString('base64'), problem } });
    }
    return outcome;
  }

  private async offer(seed: Seed, bytes: Buffer) {
    const { branches } = seen;
    const { problem, spent } = await this.run(seed, bytes);
    // A run of a fixed length must not depend on the machine's speed.
    const isQuick = plan.runs !== undefined || spent < KEPT.cpuMs;
    const isKept =
      seen.branches > branches && !problem && isQuick && bytes.length < seed.bytes.length + KEPT.growth;
    if (isKept) this.parents.push({ seed, bytes });
    return isKept;
  }

  private async fieldsOf(parent: Parent) {
    const origin = this.parents.find(({ seed }) => seed === parent.seed)!;
    if (!origin.fields) {
      await this.run(
        origin.seed,
        origin.bytes,
        async (input, run) => (origin.fields = await fieldsReadBy(input, run)),
      );
    }
    return origin.fields ?? [];
  }

  private nameOf(seed: Seed) {
    return `${this.name}.${seed.name.replace(/\W+/g, '-').slice(0, 40)}`;
  }
}

async function main() {
  const unknown = plan.targets?.find((name) => !(name in TARGETS));
  if (unknown) throw new Error(`There is no target ${unknown}, only ${Object.keys(TARGETS).join(', ')}`);
  const fuzzers = (plan.targets ?? Object.keys(TARGETS)).map((name) => new Fuzzer(name));

  for (const file of plan.replay ?? []) {
    const fuzzer = await fuzzers.find(({ name }) => path.basename(file).startsWith(`${name}.`))?.load();
    const parent = fuzzer?.parentIn(file);
    if (!fuzzer || !parent) throw new Error(`${file} names no seed`);
    await fuzzer.run(parent.seed, parent.bytes);
  }
  if (plan.runs) for (const fuzzer of fuzzers) await fuzzer.turn((runs) => runs >= plan.runs!);
  for (let turn = random.below(fuzzers.length); Date.now() < plan.until!; turn++) {
    const fuzzer = fuzzers[turn % fuzzers.length];
    const end = cpuMs() + TURN_CPU_MS * (TARGETS[fuzzer.name].share ?? 1);
    await fuzzer.turn(() => cpuMs() > end || Date.now() > plan.until!);
  }
  await send('finished');
  process.exit(0);
}

void main();
