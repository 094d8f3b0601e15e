// Follows every path through every function of a Windows x64 or arm64 image on a simulated stack, and at each
// instruction checks that the unwinder finds the return address, stack pointer and registers of the caller.
import { CPUS } from '../../src/model/cpu';
import type { ProcessMemory } from '../../src/model/memory';
import type { SymbolTable } from '../../src/symbols/symbol-table';
import { disassemble, loadAddress, runLlvm, type Instruction } from './llvm';
import { AMD64, ARM64, Machine } from './machine';

const RETURN_ADDRESS = 0x7ff0_1234_5678n;
const CALLER_STACK = 0x10_0000_0000n;
const UNKNOWN = 0xbad0_0000_0000n;
const ALLOCA = 0x100n;

interface UnwindOutcome {
  address: number;
  /** The frame is seen from a function that this instruction called. */
  atCall: boolean;
  /** How the unwinder failed; absent where it is right. */
  kind?: string;
}

export function checkUnwinding(image: string, cpu: 'amd64' | 'arm64', table: SymbolTable) {
  const processor = cpu === 'amd64' ? AMD64 : ARM64;
  const { instructionPointer, stackPointer } = CPUS[cpu];
  const base = loadAddress(image);
  const code = disassemble(image, processor.objdumpOptions);
  const indexOf = new Map(code.map(({ address }, index) => [address, index]));
  const callerValue = (register: string) =>
    0x5a00_0000_0000n + BigInt(processor.saved.indexOf(register) << 24);
  const entryPoints = readEntryPoints(image, code);
  const outcomes: UnwindOutcome[] = [];
  // Their callers' unwind data counts those 16 bytes, so the stack pointer before the call is not the measure.
  const followed = [...entryPoints].filter((address) => stackEffect(code, indexOf.get(address)) === 0n);

  function judge(machine: Machine, address: number, interrupted: boolean) {
    const registers = Object.fromEntries(
      CPUS[cpu].registers.map((name) => [name, machine.get(name) ?? UNKNOWN]),
    );
    const memory: ProcessMemory = {
      ranges: [],
      mappings: [],
      read: () => new Uint8Array(),
      readUnsigned: (at) => machine.load(at) ?? UNKNOWN,
    };
    const result = table.unwindRuleAt(address - base)?.unwind({
      cpu,
      registers,
      memory,
      moduleBase: BigInt(base),
      interrupted,
      calleeParameterSize: 0,
      isReturnAddress: (value) => value === RETURN_ADDRESS,
    });
    if (!result || result.outermost) return 'no answer';
    const caller = { ...registers, ...result.registers };
    if (caller[instructionPointer] !== RETURN_ADDRESS) return 'wrong return address';
    if (caller[stackPointer] !== CALLER_STACK) return 'wrong stack pointer';
    const isWrong = (name: string) => caller[name] !== undefined && caller[name] !== callerValue(name);
    return processor.saved.some(isWrong) ? 'wrong saved register' : undefined;
  }

  for (const entryPoint of followed) {
    const first = new Machine();
    for (const register of processor.saved) first.set(register, callerValue(register));
    processor.enter(first, RETURN_ADDRESS, CALLER_STACK);
    const seen = new Set<number>();
    // Paths that go on after a call come last: the call may never return, and what follows belongs to another path.
    const paths: [index: number | undefined, machine: Machine][] = [[indexOf.get(entryPoint), first]];
    for (let path = paths.pop(); path; path = paths.pop()) {
      const [index, machine] = path;
      const instruction = code[index ?? -1];
      if (index === undefined || !instruction || seen.has(index)) continue;
      const { address, mnemonic } = instruction;
      if ((address !== entryPoint && entryPoints.has(address)) || /^(?:int3|udf|brk)$/.test(mnemonic))
        continue;
      seen.add(index);
      outcomes.push({ address, atCall: false, kind: judge(machine, address, true) });
      const stack = machine.get(stackPointer, -ALLOCA);
      const { kind, target } = processor.run(machine, instruction);
      if (machine.get(stackPointer) === undefined) machine.set(stackPointer, stack);
      if (kind === 'call') {
        outcomes.push({
          address,
          atCall: true,
          kind: judge(machine, (code[index + 1]?.address ?? address + 1) - 1, false),
        });
        machine.set(stackPointer, machine.get(stackPointer, stackEffect(code, indexOf.get(target ?? 0))));
        paths.unshift([index + 1, machine]);
      }
      if (target && (kind === 'branch' || kind === 'jump')) paths.push([indexOf.get(target), machine.copy()]);
      if (kind === 'next' || kind === 'branch') paths.push([index + 1, machine]);
    }
  }
  return { functionCount: followed.length, outcomes };
}

/** On arm64, MSVC's helpers for the stack cookie return with 16 bytes more, or less, on the stack. */
function stackEffect(code: Instruction[], callee: number | undefined) {
  const body = callee === undefined ? [] : code.slice(callee, callee + 10);
  const toReturn = body.slice(0, body.findIndex(({ mnemonic }) => mnemonic === 'ret') + 1);
  const changes = toReturn.filter(({ operands }) => /^sp, sp, #0x10\b/.test(operands));
  return changes.length === 1 ? (changes[0].mnemonic === 'sub' ? -16n : 16n) : 0n;
}

/** The functions that llvm-readobj lists, less the parts that continue another, and whatever is called or exported. */
function readEntryPoints(image: string, code: Instruction[]) {
  const entries = runLlvm('readobj', ['--unwind', image]).split('RuntimeFunction {').slice(1);
  const listed = entries
    .filter(
      (entry) => !/Chained \{|Fragment: Yes|end_c\b|PrologSize: 0\b[^]*?UnwindCodeCount: [1-9]/.test(entry),
    )
    .map((entry) => Number(/(?:StartAddress|Function): .*?(0x\w+)\)?$/m.exec(entry)?.[1]));
  const called = code
    .filter(
      ({ mnemonic, operands }) => (mnemonic === 'call' || mnemonic === 'bl') && operands.startsWith('0x'),
    )
    .map(({ operands }) => parseInt(operands));
  const base = loadAddress(image);
  const exported = Array.from(
    runLlvm('readobj', ['--coff-exports', image]).matchAll(/RVA: (\w+)/g),
    ([, rva]) => base + Number(rva),
  );
  return new Set([...listed, ...called, ...exported]);
}
