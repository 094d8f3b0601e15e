// Unwinds by the rule that the module's symbols give for the address: the only way that is not a guess.
import type { UnwindRule } from '../../symbols/symbol-table';
import type { Machine, StackFrame, UnwindMethod } from '../machine';
import { byFramePointer } from './frame-pointer';

/** How many places are tried for a stack pointer that an earlier step could only guess. */
const STACK_POINTER_TRIES = 256;

export const byRule: UnwindMethod = (machine, callee) => {
  const rule = machine.code.unwindRuleAt(callee.location);
  if (!rule) return undefined;
  if (callee.guessed.includes(machine.traits.stackPointer)) return applyFromGuess(machine, callee, rule);
  const caller = applyRule(machine, callee, rule);
  if (typeof caller !== 'object' || caller.interrupted) return caller;
  if (caller.instruction === 0n) return callee.interrupted ? undefined : 'outermost';
  return machine.mayBeCode(caller.instruction) ? caller : undefined;
};

/** The caller by the rule alone, with no test of whether it makes sense. */
export function applyRule(machine: Machine, callee: StackFrame, rule: UnwindRule): ReturnType<UnwindMethod> {
  const { location } = callee;
  const result = rule.unwind({
    cpu: machine.cpu,
    registers: callee.registers,
    memory: machine.memory,
    moduleBase: (location && machine.code.modules[location.moduleIndex]?.base) ?? 0n,
    interrupted: callee.interrupted,
    calleeParameterSize: callee.calleeParameterSize,
    isReturnAddress: (address) => machine.isReturnAddress(address),
  });
  if (!result) return undefined;
  if (result.outermost) return 'outermost';

  const registers = Object.assign(machine.preserved(callee), result.registers);
  const doubted = result.omitsSaves ? machine.convention.calleeSaved : callee.guessed;
  const interrupted = rule.interruptsCaller ?? false;
  // The call overwrote the caller's link register; what a rule restores there is the return address.
  if (!interrupted && machine.traits.linkRegister) registers[machine.traits.linkRegister] = undefined;
  return machine.frame(result.scanned ? 'cfi_scan' : 'cfi', registers, {
    interrupted,
    guessed: doubted.length > 0 ? doubted.filter((name) => !(name in result.registers)) : undefined,
    doubt: result.scanned
      ? 'The return address was not where the unwind data puts it, and was found nearby.'
      : undefined,
  });
}

/** A guessed stack pointer is a lower bound. The right one makes the rule agree with the frame record. */
function applyFromGuess(machine: Machine, callee: StackFrame, rule: UnwindRule): ReturnType<UnwindMethod> {
  const applyAt = (stackPointer: bigint): ReturnType<UnwindMethod> =>
    applyRule(
      machine,
      { ...callee, registers: { ...callee.registers, [machine.traits.stackPointer]: stackPointer } },
      rule,
    );
  const asGuessed = applyAt(callee.stackPointer);
  const chained = byFramePointer(machine, callee);
  if (asGuessed === 'outermost' || chained === 'outermost') return 'outermost';
  if (!chained) return asGuessed && isCallerOnStack(machine, asGuessed) ? asGuessed : undefined;

  const agrees = (caller: ReturnType<UnwindMethod>): boolean =>
    typeof caller === 'object' &&
    caller.instruction === chained.instruction &&
    caller.stackPointer >= chained.stackPointer;
  if (agrees(asGuessed)) return asGuessed;
  const step = 2n * machine.wordSize;
  let candidate = (chained.stackPointer - step) & -step;
  for (
    let tries = 0;
    tries < STACK_POINTER_TRIES && candidate > callee.stackPointer;
    tries++, candidate -= step
  ) {
    const caller = applyAt(candidate);
    if (agrees(caller)) return caller;
  }
  // The function keeps no frame record, so the chain would skip its caller.
  return asGuessed && isCallerOnStack(machine, asGuessed) && asGuessed.stackPointer < chained.stackPointer
    ? asGuessed
    : undefined;
}

function isCallerOnStack(machine: Machine, caller: StackFrame): boolean {
  // Whether ARM code is Thumb is no longer known here, so either kind of call will do.
  const spellings =
    machine.cpu === 'arm' ? [caller.instruction, caller.instruction | 1n] : [caller.instruction];
  return spellings.some((saved) => machine.isReturnAddress(saved));
}
