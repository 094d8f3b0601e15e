// Compares a symbol file with the `.sym` file that another tool made of it, at the start of each line record.
// Breakpad's dump_syms reads PDBs through Microsoft's own DIA library, and applies their OMAP tables.
import fs from 'node:fs';
import { frameDifference } from './frame-difference';
import { openSymbols } from './open-symbols';
import { printAgreement } from './report';

const files = process.argv.slice(2);
if (files.length !== 2)
  throw new Error('Usage: node scripts/differential/run.mjs breakpad DEBUG_FILE SYM_FILE');
const [ours, theirs] = await openSymbols(files);
const records = fs.readFileSync(files[1], 'utf8').matchAll(/^([0-9a-f]+) [1-9a-f][0-9a-f]* \d+ \d+\r?$/gm);
const results = Array.from(records, ([, start]) => {
  const address = parseInt(start, 16);
  const expected = theirs.table
    .framesAt(address)
    .map((frame) => ({ ...frame, file: frame.file?.toLowerCase() }));
  const found = ours.table.framesAt(address).map((frame) => ({ ...frame, file: frame.file?.toLowerCase() }));
  // Older tools write no inlined calls.
  return { address, kind: frameDifference(found.slice(-expected.length), expected) };
});
printAgreement(files.join(' and '), results);
