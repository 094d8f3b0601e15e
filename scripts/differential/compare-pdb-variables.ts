// Compares variables with known values at each step of a program that test/fixtures/pdb-variables/build.sh traced.
// What the build keeps is taken from the ranges that llvm-pdbutil lists.
import { dumpsOfSteps, judgeSteps, symbolsOf } from '../../test/support/stepped-program';
import { runLlvm } from './llvm';

const USAGE = 'Usage: node scripts/differential/run.mjs pdb-variables SOURCE STEPS PDB [EXECUTABLE]';
const FIRST_SECTION = 0x1000;
/** A call destroys these, so a caller has lost what they held. */
const VOLATILE = /^(?:[ER]?[ACD]X|[ACD]L|R(?:8|9|10|11)[BWD]?|XMM[0-5]|ARM64_[XW](?:\d|1[0-7]))$/;

/** Whether the listing gives a variable of this name a home at the offset. */
function readKept(pdb: string) {
  const records = runLlvm('pdbutil', ['dump', '--symbols', pdb]).split(/^ *\d+ \| /m);
  const homes = new Map<string, ((offset: number, isCaller: boolean) => boolean)[]>();
  let name = '';
  for (const record of records) {
    name = /^S_(?:LOCAL|FILESTATIC|LDATA32) .*[`:](\w*)`/.exec(record)?.[1] ?? name;
    const range = /^S_DEFRANGE.*0001:(\d+),(?:\+| length = )(\d+)/s.exec(record);
    if (!range && !record.startsWith('S_LDATA32')) continue;
    const [start, size] = range ? [Number(range[1]) + FIRST_SECTION, Number(range[2])] : [0, Infinity];
    const gaps = Array.from(record.matchAll(/\((\d+),(\d+)\)/g), (gap) => [Number(gap[1]), Number(gap[2])]);
    const isVolatile = VOLATILE.test(/register = (\w+)/.exec(record)?.[1] ?? '');
    const holds = (offset: number, isCaller: boolean) => {
      const isIn = ([from, length]: number[]) => offset - start >= from && offset - start < from + length;
      return !(isCaller && isVolatile) && isIn([0, size]) && !gaps.some(isIn);
    };
    homes.set(name, [...(homes.get(name) ?? []), holds]);
  }
  return (variable: string, offset: number, isCaller: boolean) =>
    homes.get(variable)?.some((holds) => holds(offset, isCaller)) ?? false;
}

const [source, steps, ...files] = process.argv.slice(2);
if (files.length === 0) throw new Error(USAGE);
const isKept = readKept(files[0]);
const judged = await judgeSteps(source, dumpsOfSteps(steps), await symbolsOf(files));
const tally = () => ({ right: 0, wrong: 0, missing: 0, 'not set yet': 0 });
const [everywhere, atLast] = [tally(), tally()];
const faults = new Map<string, number>();
for (const step of judged) {
  for (const { name, text, frame, verdict } of step) {
    const isCaller = frame.isReturnAddress ?? false;
    const offset = (frame.moduleOffset ?? 0) - Number(isCaller);
    if (verdict === 'missing' && !isKept(name, offset, isCaller)) continue;
    everywhere[verdict]++;
    if (step === judged.at(-1)) atLast[verdict]++;
    const fault = `${verdict}: ${name} = ${text} in ${frame.function} at 0x${offset.toString(16)}`;
    if (verdict === 'wrong' || verdict === 'missing') faults.set(fault, (faults.get(fault) ?? 0) + 1);
  }
}
for (const [fault, count] of faults) console.log(`${fault}, ${count} times`);
console.log('At the last step:', atLast);
console.log(`At all ${judged.length} steps:`, everywhere);
if (everywhere.wrong > 0) process.exitCode = 1;
