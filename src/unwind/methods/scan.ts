// The last resort: the first word up the stack that passes every test for a return address.
import type { Registers } from '../../model/cpu';
import type { AddressRange } from '../../model/memory';
import type { Machine, StackFrame } from '../machine';
import { isFramePointerAbove } from './frame-pointer';
import { applyRule } from './rule';

const SCAN_WORDS = 2048;
/** How many callers of a candidate are unwound to see whether it leads anywhere. */
const LOOKAHEAD_FRAMES = 32;

export function byScan(machine: Machine, callee: StackFrame, stack?: AddressRange): StackFrame | undefined {
  const { wordSize, convention } = machine;
  // After a stack overflow, the stack pointer lies below the memory that could be saved.
  const overflowed =
    stack &&
    callee.stackPointer < stack.base &&
    isFramePointerAbove(machine, stack.base, callee.stackPointer);
  let slot = ((overflowed ? stack.base : callee.stackPointer) + wordSize - 1n) & -wordSize;
  for (let words = 0; words < SCAN_WORDS; words++, slot += wordSize) {
    const saved = machine.readWord(slot);
    if (saved === undefined) break;
    const isLeafSlot = callee.interrupted && slot === callee.stackPointer;
    if ((!isLeafSlot && convention.isReturnSlot?.(slot) === false) || !machine.isReturnAddress(saved))
      continue;
    if (looksLikeFunctionPointer(machine, saved)) continue;
    const caller = frameAtSlot(machine, callee, slot, saved);
    if (caller && !leadsNowhere(machine, caller)) return caller;
  }
  return undefined;
}

/**
 * Compilers for x86 start functions at multiples of 16, where only one return address in sixteen falls.
 * With neither code nor symbols to tell, such a word is far more often a pointer to a function.
 */
function looksLikeFunctionPointer({ cpu, code }: Machine, address: bigint): boolean {
  if ((cpu !== 'x86' && cpu !== 'amd64') || address % 16n !== 0n) return false;
  return code.functionStart(address - 1n) === undefined && code.readCode(address - 1n, 1) === undefined;
}

function frameAtSlot(
  machine: Machine,
  callee: StackFrame,
  slot: bigint,
  saved: bigint,
): StackFrame | undefined {
  const { traits, convention, wordSize } = machine;
  const stackPointer = slot + wordSize;
  const registers: Registers = { [traits.instructionPointer]: saved, [traits.stackPointer]: stackPointer };
  const [record] = convention.frameRecords;
  const guessed = record?.topsFrame === false ? [traits.stackPointer] : [];

  // The callee either pushed its caller's frame pointer next to the return address, or left it alone.
  const register = record?.register ?? traits.framePointer;
  const pushed = record && slot > callee.stackPointer ? machine.readWord(slot - wordSize) : undefined;
  const pointer = [pushed, callee.registers[register]].find(
    (candidate) => candidate !== undefined && isFramePointerAbove(machine, candidate, stackPointer),
  );
  if (pointer !== undefined) {
    registers[register] = pointer;
    guessed.push(register);
  }
  const doubt =
    'Found by scanning the stack, as the frame above has no unwind data. It may be left over from an earlier call.';
  return machine.frame('scan', registers, { guessed, doubt });
}

/**
 * A return address left by a call that has ended has had its callers overwritten. Only on amd64 does a slot
 * give the exact stack pointer that it takes to find that out.
 */
function leadsNowhere(machine: Machine, candidate: StackFrame): boolean {
  if (machine.cpu !== 'amd64') return false;
  const { instructionPointer, stackPointer } = machine.traits;
  let frame = machine.frame('scan', {
    [instructionPointer]: candidate.instruction,
    [stackPointer]: candidate.stackPointer,
  });
  for (let depth = 0; frame && depth < LOOKAHEAD_FRAMES; depth++) {
    const rule = machine.code.unwindRuleAt(frame.location);
    const caller = rule && applyRule(machine, frame, rule);
    if (typeof caller !== 'object' || caller.interrupted) return false;
    // A Windows thread's first function has a null return address, and only ntdll has such functions.
    if (caller.instruction === 0n) return machine.os === 'Windows NT' ? !isInNtdll(machine, frame) : true;
    if (!machine.code.locate(caller.instruction))
      return !machine.mayBeCode(caller.instruction) || isData(machine, caller);
    // A signal trampoline is returned to but never called.
    if (machine.convention.readSignalFrame?.(machine.memory, caller.stackPointer)) return false;
    if (!machine.isReturnAddress(caller.instruction)) return true;
    frame = caller;
  }
  return false;
}

function isInNtdll(machine: Machine, frame: StackFrame): boolean {
  const { location } = frame;
  return (
    location !== undefined && machine.code.modules[location.moduleIndex]?.name.toLowerCase() === 'ntdll.dll'
  );
}

/** Without a memory map, saved memory outside every module is the stack or the heap. */
function isData(machine: Machine, { instruction }: StackFrame): boolean {
  return (
    machine.code.isExecutable(instruction) === undefined && machine.memory.read(instruction, 1).length > 0
  );
}
