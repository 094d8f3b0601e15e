// Compares function, file, line and inline chain with llvm-symbolizer on a seeded sample of code addresses.
import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { frameDifference } from './frame-difference';
import { codeSections, disassemble, loadAddress, symbolize } from './llvm';
import { openSymbols } from './open-symbols';

const USAGE = `Usage: node scripts/differential/run.mjs symbols DEBUG_FILE [EXECUTABLE] [--count N] [--seed N] [--out FILE]
A PDB needs its executable. --out gets each differing address as a line of JSON.`;
const PADDING = /^(?:int3|nop[wl]?|udf|<unknown>)$/;

async function main() {
  const { values, positionals: files } = parseArgs({
    allowPositionals: true,
    options: {
      count: { type: 'string', default: '10000' },
      seed: { type: 'string', default: '1' },
      out: { type: 'string' },
    },
  });
  if (files.length === 0) throw new Error(USAGE);
  const parts = await openSymbols(files);
  const peerFile = files[parts.findIndex(({ identity }) => identity.format !== 'pdb')];
  if (!peerFile) throw new Error(USAGE);
  const codeFile = files[parts.findIndex(({ identity }) => identity.contents.includes('code'))];
  const candidates = codeFile ? instructionAddresses(codeFile) : byteAddresses(peerFile);
  const addresses = sample(candidates, Number(values.count), Number(values.seed));
  const base = loadAddress(peerFile);

  const differences = symbolize(peerFile, addresses).flatMap((theirs, index) => {
    const offset = addresses[index] - base;
    const ours = parts.map(({ table }) => table.framesAt(offset)).find((frames) => frames.length > 0) ?? [];
    const kind = theirs ? frameDifference(ours, theirs) : 'the peer crashes';
    return kind ? [{ kind, address: `0x${addresses[index].toString(16)}`, offset, ours, theirs }] : [];
  });

  if (values.out)
    fs.writeFileSync(values.out, differences.map((each) => `${JSON.stringify(each)}\n`).join(''));
  const agreed = addresses.length - differences.length;
  console.log(
    `${files[0]}: ${agreed} of ${addresses.length} agree (${((100 * agreed) / addresses.length).toFixed(2)}%)`,
  );
  for (const kind of new Set(differences.map((each) => each.kind))) {
    const found = differences.filter((each) => each.kind === kind);
    console.log(`  ${found.length} ${kind}, as at ${found[0].address}`);
  }
}

function instructionAddresses(file: string) {
  return disassemble(file)
    .filter(({ mnemonic }) => !PADDING.test(mnemonic))
    .map(({ address }) => address);
}

/** Without the instructions, padding cannot be told from code. */
function byteAddresses(file: string) {
  return codeSections(file).flatMap(({ start, size }) => Array.from({ length: size }, (_, at) => start + at));
}

/** Distinct elements in ascending order, by a partial shuffle with Park and Miller's generator. */
function sample(candidates: number[], wanted: number, seed: number) {
  const count = Math.min(wanted, candidates.length);
  for (let index = 0, state = seed; index < count; index++) {
    state = (state * 48271) % 0x7fffffff;
    const other = index + (state % (candidates.length - index));
    [candidates[index], candidates[other]] = [candidates[other], candidates[index]];
  }
  return candidates.slice(0, count).sort((a, b) => a - b);
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
