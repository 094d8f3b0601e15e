// An interrupted function that has saved nothing has its return address where the call put it:
// on top of the stack, or in the link register.
import type { Machine, StackFrame, UnwindMethod } from '../machine';
import { byFramePointer } from './frame-pointer';

export const byLeafConvention: UnwindMethod = (machine, callee) => {
  if (!callee.interrupted) return undefined;
  const { instructionPointer, stackPointer, linkRegister } = machine.traits;
  const saved = linkRegister ? callee.registers[linkRegister] : machine.readWord(callee.stackPointer);
  if (saved === undefined) return undefined;
  const registers = {
    [instructionPointer]: saved,
    [stackPointer]: callee.stackPointer + (linkRegister ? 0n : machine.wordSize),
  };

  if (hasNotStarted(machine, callee)) {
    const address = machine.codeAddress(saved);
    const isCaller = machine.code.locate(address)
      ? machine.isReturnAddress(saved)
      : machine.code.isExecutable(address);
    return isCaller
      ? machine.frame('frame_pointer', { ...machine.preserved(callee), ...registers })
      : undefined;
  }

  if (!machine.isReturnAddress(saved)) return undefined;
  const isSystemCall = isAppleSystemCall(machine, callee);
  if (!isSystemCall && (!linkRegister || isLinkRegisterSpent(machine, callee, saved))) return undefined;
  // The function may have made room on the stack and used any register, but it has left the chain alone.
  const chain = machine.convention.frameRecords.map(({ register }) => register);
  for (const register of chain) Object.assign(registers, { [register]: callee.registers[register] });
  const isCertain = isSystemCall || machine.code.functionStart(callee.instruction) !== undefined;
  return machine.frame('frame_pointer', registers, {
    guessed: linkRegister ? [stackPointer] : [],
    doubt: isCertain
      ? undefined
      : 'Taken from the link register, which may be left over from an earlier call.',
  });
};

/** A call through a bad pointer, or a stop at a function's very first instruction. */
function hasNotStarted(machine: Machine, { instruction }: StackFrame): boolean {
  if (!machine.mayBeCode(instruction) || machine.code.functionStart(instruction) === instruction) return true;
  // Without a memory map, an address in no module is either wild or generated code. Dumps save the latter.
  return !machine.code.locate(instruction) && machine.memory.read(instruction, 1).length === 0;
}

/** These stubs are the only functions of Apple's that keep no frame record, and most threads wait in one. */
function isAppleSystemCall(machine: Machine, callee: StackFrame): boolean {
  const { location } = callee;
  return (
    location !== undefined && machine.code.modules[location.moduleIndex]?.name === 'libsystem_kernel.dylib'
  );
}

/** Whether the function has saved its return address already, so that the link register adds nothing. */
function isLinkRegisterSpent(machine: Machine, callee: StackFrame, link: bigint): boolean {
  const address = machine.codeAddress(link);
  const chained = byFramePointer(machine, callee);
  if (typeof chained === 'object' && chained.instruction === address) return true;
  // After a call has returned, the link register points into the function itself.
  const start = machine.code.functionStart(callee.instruction);
  return start === undefined
    ? address === callee.instruction
    : machine.code.functionStart(address - 1n) === start;
}
