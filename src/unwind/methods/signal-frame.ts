import type { UnwindMethod } from '../machine';

/** Steps from a signal handler's trampoline to the code that the signal interrupted, with no unwind data. */
export const bySignalFrame: UnwindMethod = (machine, callee) => {
  if (callee.interrupted) return undefined;
  const registers = machine.convention.readSignalFrame?.(machine.memory, callee.stackPointer);
  return registers && machine.frame('cfi', registers, { interrupted: true });
};
