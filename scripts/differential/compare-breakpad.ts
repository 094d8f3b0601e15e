// Compares a symbol file with the `.sym` file that another tool made of it, at the start of each line record
// and without inlined calls.
// Breakpad's dump_syms reads PDBs through Microsoft's own DIA library, and applies their OMAP tables.
import fs from 'node:fs';
import type { SymbolFrame } from '../../src/symbols/symbol-table';
import { frameDifference } from './frame-difference';
import { openSymbols } from './open-symbols';
import { printAgreement } from './report';

const files = process.argv.slice(2);
if (files.length !== 2)
  throw new Error('Usage: node scripts/differential/run.mjs breakpad DEBUG_FILE SYM_FILE');
const [ours, theirs] = await openSymbols(files);
const text = fs.readFileSync(files[1], 'utf8');
const paths = new Map(
  Array.from(text.matchAll(/^FILE (\d+) (.*?)\r?$/gm), ([, number, path]) => [number, path]),
);
const records = text.matchAll(/^([0-9a-f]+) [1-9a-f][0-9a-f]* (\d+) (\d+)\r?$/gm);
const results = Array.from(records, ([, start, line, file]) => {
  const address = parseInt(start, 16);
  const name = theirs.table.framesAt(address).at(-1)?.function;
  const expected = { function: name, file: paths.get(file), line: Number(line) };
  return {
    address,
    kind: frameDifference(ours.table.framesAt(address).slice(-1).map(asDiaWould), [asDiaWould(expected)]),
  };
});
printAgreement(files.join(' and '), results);

/** DIA lowers the case of paths, and dump_syms drops an underscore from some names. */
function asDiaWould(frame: SymbolFrame) {
  return { ...frame, function: frame.function?.replaceAll('_', ''), file: frame.file?.toLowerCase() };
}
