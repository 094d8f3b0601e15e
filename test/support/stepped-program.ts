// Replays what test/fixtures/pdb-variables/tracer.c recorded: each step becomes a minidump, whose variables are
// compared with the values that the program's source states.
import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { analyze, NO_SYMBOLS } from '../../src/analysis/analyze';
import { VariableReader } from '../../src/analysis/variables/variable-reader';
import { readMinidump } from '../../src/dumps/minidump/read-minidump';
import { sourceOfBytes } from '../../src/io/byte-source';
import { MergedTable } from '../../src/symbols/search/merged-table';
import type { SymbolProvider } from '../../src/symbols/symbol-provider';
import { buildMinidump } from './minidump-builder';
import { contextBytes, type BuilderCpu } from './minidump-builder-contexts';
import { identifyWindows, openWindows } from './windows-symbols';

const CPU_BY_CONTEXT_SIZE: Record<number, BuilderCpu> = { 716: 'x86', 912: 'arm64', 1232: 'amd64' };

/** The last one is the crash. */
export function dumpsOfSteps(file: string) {
  const steps = gunzipSync(fs.readFileSync(file));
  const dumps = [];
  for (let at = 0; at < steps.length;) {
    const [base, sp, stackBytes, contextSize] = [0, 8, 16, 24].map((field) =>
      Number(steps.readBigUInt64LE(at + field)),
    );
    const context = steps.subarray(at + 32, (at += 32 + contextSize));
    const stack = { base: sp, bytes: steps.subarray(at, (at += stackBytes)) };
    const cpu = CPU_BY_CONTEXT_SIZE[contextSize];
    const registers = { eflags: 0x5eed5eed, cpsr: 0x5eed5eed };
    const modules = [{ path: 'traced', base, size: 0x40000 }];
    const dump = buildMinidump({ cpu, os: 'windows', modules, threads: [{ registers, stack }] });
    context.copy(dump, dump.indexOf(contextBytes(cpu, registers).done()));
    dumps.push(dump);
  }
  return dumps;
}

/** `files` are a PDB and, if wanted, its executable. */
export async function symbolsOf(files: string[]): Promise<SymbolProvider> {
  const contents = files.map((file) => fs.readFileSync(file));
  const parts = await Promise.all(
    contents.map(async (bytes, index) => ({
      name: files[index],
      contents: identifyWindows(bytes).identity.contents,
      table: await openWindows(bytes, ...contents),
    })),
  );
  const table = new MergedTable(parts);
  return { load: async (module, crash) => ({ ...(await NO_SYMBOLS.load(module, crash)), table }) };
}

export async function variablesIn(dump: Uint8Array, symbols: SymbolProvider) {
  const capture = readMinidump(sourceOfBytes('step.dmp', dump));
  const crash = await analyze(capture, { symbols });
  const reader = new VariableReader(crash, capture.memory, symbols);
  const lists = crash.threads[0].frames.map(async (frame, index) => {
    const { variables } = await reader.variablesOf({ thread: 0, frame: index });
    return variables.map((variable) => ({ ...variable, frame }));
  });
  return (await Promise.all(lists)).flat();
}

type Variable = Awaited<ReturnType<typeof variablesIn>>[number];
type Verdict = 'right' | 'wrong' | 'missing' | 'not set yet';

/**
 * Each step's variables, judged by the `//= name value; name value` comments of the source. Others are left out.
 * A local's slot holds leftovers until it is first set, which counts as wrong only if that never happens.
 */
export async function judgeSteps(source: string, dumps: Uint8Array[], symbols: SymbolProvider) {
  const comments = fs.readFileSync(source, 'utf8').matchAll(/\/\/= (.*)/g);
  const entries = Array.from(comments, ([, comment]) => comment.split('; ')).flat();
  const known = new Map(entries.map((entry) => [entry.split(' ')[0], entry.slice(entry.indexOf(' ') + 1)]));
  const steps: (Variable & { verdict: Verdict })[][] = [];
  for (const dump of dumps) {
    const variables = await variablesIn(dump, symbols);
    steps.push(
      variables.flatMap((variable) => {
        const expected = known.get(variable.name);
        return expected ? { ...variable, verdict: verdictOn(variable.text, expected) } : [];
      }),
    );
  }
  for (const name of known.keys()) {
    const sightings = steps.flat().filter((variable) => variable.name === name);
    const firstRight = sightings.findIndex(({ verdict }) => verdict === 'right');
    for (const early of sightings.slice(0, Math.max(0, firstRight))) {
      if (early.verdict === 'wrong' && early.kind === 'local' && early.address !== undefined)
        early.verdict = 'not set yet';
    }
  }
  return steps;
}

function verdictOn(text: string, expected: string): Verdict {
  const shown = expected.includes('@') ? text.replace(/0x\w{4,}/g, '@') : text;
  if (shown === expected) return 'right';
  // A part may be missing, as long as the rest is right.
  const parts = shown.split(/<[a-z ]+>/);
  return parts.length > 1 && parts.every((part) => expected.includes(part)) ? 'missing' : 'wrong';
}
