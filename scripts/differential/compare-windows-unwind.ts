// Checks x64 or arm64 unwinding against a simulation of the image's own code.
import { openSymbols } from './open-symbols';
import { printAgreement } from './report';
import { checkUnwinding } from './unwind-check';

const USAGE = `Usage: node scripts/differential/run.mjs windows-unwind EXECUTABLE [PDB]
With a PDB, checks what it can do without the executable.`;

const [image, pdb] = process.argv.slice(2);
const [part] = await openSymbols(image ? [pdb ?? image] : []);
const cpu = part?.identity.cpu;
if (cpu !== 'amd64' && cpu !== 'arm64') throw new Error(USAGE);
const { functionCount, outcomes } = checkUnwinding(image, cpu, part.table);
console.log(`${pdb ?? image}: ${functionCount} functions`);
printAgreement(
  'Stopped at an instruction',
  outcomes.filter(({ atCall }) => !atCall),
);
printAgreement(
  'Below a call',
  outcomes.filter(({ atCall }) => atCall),
);
