// Unwinding on 32-bit Windows, from a PDB's FrameData and FPO records or a .sym file's copy of them.
import { CPUS, type Registers } from '../model/cpu';
import { postfixTokens, runPostfix } from './postfix';
import type { UnwindInput, UnwindResult, UnwindRule } from './symbol-table';

/** Sizes are in bytes. */
export interface WindowsFrameData {
  parameterSize: number;
  savedRegisterSize: number;
  localSize: number;
  /** FrameData's program. An FPO record has none. */
  program?: string;
  /** FPO only: the function saves ebp and uses it as a general register. */
  allocatesBasePointer?: boolean;
  /** FPO only: the address lies in the prologue, so the frame has not reached its recorded size. */
  inPrologue?: boolean;
}

/** How far past its computed place a return address is sought: arguments of unknown size may lie between. */
const SEARCH_WORDS = 64;
const GENERAL_SAVED = ['ebx', 'esi', 'edi'];
const POP = 0x58;
const RETURNS = [0xc2, 0xc3];
/** A pop of every register, and the return. */
const LONGEST_EPILOGUE = 9;

/** What a PDB and its executable know beyond the record. */
interface FrameHints {
  /** The code at the frame's instruction. By default it comes from the dump. */
  codeOf?(callee: UnwindInput): Uint8Array;
  /** clang's programs place every register that was saved. MSVC's often place ebx alone. */
  placesAllSaved?: boolean;
}

export function windowsFrameRule(frame: WindowsFrameData, hints: FrameHints = {}): UnwindRule {
  const program = postfixTokens(frame.program ?? '');
  const placed = GENERAL_SAVED.filter((name) => program.includes(`$${name}`)).length;
  const hasUnplaced = !hints.placesAllSaved && frame.savedRegisterSize > 4 * placed;
  return {
    unwind(callee) {
      // Frame data does not describe epilogues.
      const pops = callee.interrupted
        ? popsBeforeReturn(hints.codeOf?.(callee) ?? savedCode(callee))
        : undefined;
      if (pops) return finishEpilogue(pops, callee);
      const result = program.length > 0 ? runProgram(program, frame, callee) : unwindFpo(frame, callee);
      if (!result || !hasUnplaced) return result;
      if (placed > 0) return { ...result, omitsSaves: true };
      // A function that saved registers without saying where has made their values unknown.
      const lost = Object.fromEntries(GENERAL_SAVED.map((name) => [name, undefined]));
      return { ...result, registers: { ...lost, ...result.registers } };
    },
  };
}

type Unwound = Exclude<UnwindResult, { outermost: true }> | undefined;

function savedCode({ memory, registers: { eip } }: UnwindInput): Uint8Array {
  return eip === undefined ? new Uint8Array() : memory.read(eip, LONGEST_EPILOGUE);
}

/** The numbers of the registers that the code pops, if it does nothing else before it returns. */
function popsBeforeReturn(code: Uint8Array): number[] | undefined {
  const count = code.findIndex((opcode) => opcode >> 3 !== POP >> 3);
  return RETURNS.includes(code[count] ?? 0)
    ? Array.from(code.subarray(0, count), (opcode) => opcode & 7)
    : undefined;
}

function finishEpilogue(pops: number[], callee: UnwindInput): Unwound {
  const { esp } = callee.registers;
  if (esp === undefined) return undefined;
  const popped = [...pops.map((number) => CPUS.x86.dwarfRegisters[number] ?? ''), 'eip'];
  const registers: Registers = { esp: esp + BigInt(popped.length * 4) };
  for (const [index, name] of popped.entries()) {
    // A pop into a scratch register only frees a word of the stack.
    if (name === 'eip' || name === 'ebp' || GENERAL_SAVED.includes(name))
      registers[name] = callee.memory.readUnsigned(esp + BigInt(index * 4), 4);
  }
  return registers.eip === undefined ? undefined : { registers };
}

interface ReturnSlot {
  address: bigint;
  scanned: boolean;
}

function findReturnSlot(frame: WindowsFrameData, callee: UnwindInput): ReturnSlot | undefined {
  const { esp, eip } = callee.registers;
  if (esp === undefined) return undefined;
  const unfinished = frame.inPrologue && callee.interrupted;
  const frameSize = unfinished ? 0 : callee.calleeParameterSize + frame.localSize + frame.savedRegisterSize;
  const computed = esp + BigInt(frameSize);
  for (let word = 0; word < SEARCH_WORDS; word++) {
    const address = computed + BigInt(word * 4);
    const value = callee.memory.readUnsigned(address, 4);
    if (value === undefined) break;
    // A thread in a system call can still have the stub's own return address on top of its stack.
    if (callee.interrupted && value === eip) continue;
    if (callee.isReturnAddress(value)) return { address, scanned: word > 0 };
  }
  return { address: computed, scanned: false };
}

function unwindFpo(frame: WindowsFrameData, callee: UnwindInput): Unwound {
  const slot = findReturnSlot(frame, callee);
  const eip = slot && callee.memory.readUnsigned(slot.address, 4);
  if (!slot || eip === undefined) return undefined;
  const registers: Registers = { eip, esp: slot.address + 4n };
  if (frame.allocatesBasePointer) {
    // MSVC pushes ebx, then ebp, just below the locals.
    const saved = slot.address - BigInt(frame.localSize + 8);
    registers.ebp = callee.memory.readUnsigned(saved, 4);
  }
  return { registers, scanned: slot.scanned };
}

function runProgram(program: string[], frame: WindowsFrameData, callee: UnwindInput): Unwound {
  let slot: ReturnSlot | undefined;
  const searchReturnAddress = (): bigint | undefined => {
    const { ebp } = callee.registers;
    // After the stack was realigned, esp says nothing about the frame's size; ebp does.
    if (program.includes('@') && ebp !== undefined) return ebp + 4n;
    slot ??= findReturnSlot(frame, callee);
    return slot?.address;
  };
  const sizes = new Map([
    ['.cbParams', frame.parameterSize],
    ['.cbCalleeParams', callee.calleeParameterSize],
    ['.cbSavedRegs', frame.savedRegisterSize],
    ['.cbLocals', frame.localSize],
  ]);
  const { assigned } = runPostfix(program, callee, (name) => {
    if (name === '.raSearch' || name === '.raSearchStart') return searchReturnAddress();
    const size = sizes.get(name);
    if (size !== undefined) return BigInt(size);
    return /^\$e[a-z]{2}$/.test(name) ? callee.registers[name.slice(1)] : undefined;
  });

  const registers: Registers = {};
  for (const name of ['eip', 'esp', 'ebp', ...GENERAL_SAVED]) {
    if (assigned.has(`$${name}`)) registers[name] = assigned.get(`$${name}`);
  }
  return registers.eip === undefined || registers.esp === undefined
    ? undefined
    : { registers, scanned: slot?.scanned };
}
