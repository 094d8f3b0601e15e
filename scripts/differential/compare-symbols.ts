// Compares function, file, line and inline chain with llvm-symbolizer on a seeded sample of code addresses.
import fs from 'node:fs';
import { parseArgs } from 'node:util';
import type { SymbolFrame } from '../../src/symbols/symbol-table';
import { symbolizeDwarf, withoutStubs } from './dwarf-peer';
import { frameDifference } from './frame-difference';
import { codeSections, disassemble, loadAddress, symbolize } from './llvm';
import { openSymbols } from './open-symbols';
import { readPdbListing } from './pdb-listing';
import { printAgreement } from './report';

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
  const parts = await openSymbols(files);
  const peerFile = files[parts.findIndex(({ identity }) => identity.format !== 'pdb')];
  if (!peerFile) throw new Error(USAGE);
  const codeFile = files[parts.findIndex(({ identity }) => identity.contents.includes('code'))];
  const candidates = codeFile ? instructionAddresses(codeFile) : byteAddresses(peerFile);
  const addresses = sample(withoutStubs(candidates, peerFile), Number(values.count), Number(values.seed));
  const base = loadAddress(peerFile);
  const pdb = files[parts.findIndex(({ identity }) => identity.format === 'pdb')];
  const listing = pdb ? readPdbListing(pdb) : undefined;

  const oursAt = (address: number) =>
    parts.map(({ table }) => table.framesAt(address - base)).find((frames) => frames.length > 0) ?? [];
  const answers = pdb ? symbolize(peerFile, addresses) : symbolizeDwarf(peerFile, addresses, oursAt);
  const results = answers.map((theirs, index) => {
    const offset = addresses[index] - base;
    const ours = oursAt(addresses[index]);
    const kind = theirs ? frameDifference(ours, theirs) : 'the peer crashes';
    const listed: SymbolFrame[] | undefined = kind ? listing?.(offset) : undefined;
    return { kind, address: addresses[index], offset, ours, theirs, listed };
  });

  printAgreement(`${files[0]} and llvm-symbolizer`, results);
  if (listing) {
    const settled = results.map(({ address, ours, listed }) => ({
      address,
      kind: listed && frameDifference(ours, listed),
    }));
    printAgreement("With llvm-pdbutil's listing where they differ", settled);
  }
  if (values.out) {
    const lines = results
      .filter(({ kind }) => kind)
      .map((each) => JSON.stringify({ ...each, address: `0x${each.address.toString(16)}` }));
    fs.writeFileSync(values.out, lines.map((line) => `${line}\n`).join(''));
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

await main();
