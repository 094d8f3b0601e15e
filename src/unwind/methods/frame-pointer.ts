// Follows the chain of frame records: each holds the caller's frame pointer and the return address.
import type { FrameRecordLayout } from '../cpu/convention';
import type { Machine, StackFrame, UnwindMethod } from '../machine';

/** A frame pointer further than this above the stack pointer is some other value. */
const LARGEST_FRAME = 16n * 1024n * 1024n;

export const byFramePointer: UnwindMethod = (machine, callee) => {
  for (const layout of machine.convention.frameRecords) {
    const caller = followRecord(machine, callee, layout);
    if (caller) return caller;
  }
  return undefined;
};

export function isFramePointerAbove(machine: Machine, pointer: bigint, floor: bigint): boolean {
  return pointer >= floor && pointer - floor < LARGEST_FRAME && pointer % machine.wordSize === 0n;
}

function followRecord(
  machine: Machine,
  callee: StackFrame,
  layout: FrameRecordLayout,
): ReturnType<UnwindMethod> {
  const { convention, traits } = machine;
  const pointer = callee.registers[layout.register];
  const isGuess = callee.guessed.includes(layout.register);
  if (pointer === 0n && convention.alwaysChained && !isGuess && !callee.interrupted) return 'outermost';
  if (pointer === undefined || !isFramePointerAbove(machine, pointer, callee.stackPointer)) return undefined;

  const returnSlot = pointer + BigInt(layout.returnAddress);
  const returnAddress = machine.readWord(returnSlot);
  const savedPointer = machine.readWord(pointer + BigInt(layout.savedPointer));
  if (returnAddress === undefined || savedPointer === undefined) return undefined;
  const isChained = convention.alwaysChained || callee.trust === 'frame_pointer';
  if (machine.codeAddress(returnAddress) === 0n)
    return savedPointer === 0n && isChained ? 'outermost' : undefined;

  const stackPointer = returnSlot + machine.wordSize;
  const chainGoesOn = isFramePointerAbove(machine, savedPointer, stackPointer);
  if (!isPlausibleCaller(machine, callee, returnAddress, chainGoesOn)) return undefined;
  const registers = {
    [traits.instructionPointer]: returnAddress,
    [traits.stackPointer]: stackPointer,
    [layout.register]: savedPointer,
  };
  return machine.frame('frame_pointer', registers, {
    guessed: layout.topsFrame ? [] : [traits.stackPointer],
  });
}

function isPlausibleCaller(
  machine: Machine,
  callee: StackFrame,
  saved: bigint,
  chainGoesOn: boolean,
): boolean {
  const address = machine.codeAddress(saved);
  if (machine.code.locate(address)) return machine.isReturnAddress(saved);
  // Generated code has no module to vouch for it, so the chain must. It does not run on the stack.
  const isOnStack = isFramePointerAbove(machine, address & -machine.wordSize, callee.stackPointer);
  return (
    chainGoesOn && machine.mayBeCode(address) && (!isOnStack || machine.code.isExecutable(address) === true)
  );
}
