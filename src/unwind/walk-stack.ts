// Walks one thread's stack, trying the unwind methods from the surest to the least sure at each frame.
import { LIMITS } from '../io/limits';
import type { Thread } from '../model/crash';
import type { Machine, StackFrame } from './machine';
import { byFramePointer } from './methods/frame-pointer';
import { byLeafConvention } from './methods/leaf';
import { byRule } from './methods/rule';
import { byScan } from './methods/scan';
import { bySignalFrame } from './methods/signal-frame';

interface WalkedStack {
  frames: StackFrame[];
  endedEarly?: string;
}

/** A signal handler may run on a stack of its own, so its caller may lie lower, but not again and again. */
const MOST_STACK_SWITCHES = 64;

/** Where threads begin. Past them a scan would find only what the OS left on the stack. */
const THREAD_ENTRY =
  /^(?:_start|_{0,2}clone3?|_{0,2}RtlUserThreadStart(?:@\d+)?|thread_start|start_wqthread|__start_thread)$/;

/** `framesLeft` is what the crash's other threads have left of the limit for all of them. */
export async function walkStack(machine: Machine, thread: Thread, framesLeft: number): Promise<WalkedStack> {
  const innermost = thread.context && machine.frame('context', { ...thread.context }, { interrupted: true });
  if (!innermost) return { frames: [], endedEarly: 'The dump holds no registers for this thread.' };

  const frames = [innermost];
  let switches = 0;
  for (let callee = innermost; frames.length < LIMITS.framesPerThread;) {
    const caller = await machine.code.withSymbols(() => findCaller(machine, callee, thread));
    if (caller === 'outermost') return { frames };
    if (!caller) return { frames, endedEarly: whyStuck(machine, callee, thread) };
    if (caller.stackPointer <= callee.stackPointer && ++switches > MOST_STACK_SWITCHES) {
      return { frames, endedEarly: 'The stack runs in a circle.' };
    }
    if (frames.length >= framesLeft) {
      return {
        frames,
        endedEarly: `The stacks pass the limit of ${LIMITS.framesPerCrash} frames in one crash.`,
      };
    }
    frames.push((callee = caller));
  }
  return { frames, endedEarly: `The stack is deeper than the limit of ${LIMITS.framesPerThread} frames.` };
}

function findCaller(
  machine: Machine,
  callee: StackFrame,
  thread: Thread,
): StackFrame | 'outermost' | undefined {
  const { location } = callee;
  const calleeParameterSize =
    (machine.cpu === 'x86' &&
      location &&
      machine.code.tableOf(location)?.parameterSizeAt?.(location.offset)) ||
    0;
  const isEntry = (): boolean => THREAD_ENTRY.test(machine.code.framesAt(location).at(-1)?.function ?? '');
  const lastResort = (): StackFrame | 'outermost' | undefined =>
    isEntry() ? 'outermost' : byScan(machine, callee, thread.stack);

  for (const method of [bySignalFrame, byRule, byLeafConvention, byFramePointer, lastResort]) {
    const caller = method(machine, callee);
    if (caller === 'outermost') return caller;
    if (caller && makesProgress(callee, caller)) return Object.assign(caller, { calleeParameterSize });
  }
  return undefined;
}

/** Stacks grow down. Only a function that was interrupted before it pushed anything shares its caller's place. */
function makesProgress(callee: StackFrame, caller: StackFrame): boolean {
  if (caller.interrupted || caller.stackPointer > callee.stackPointer) return true;
  return (
    callee.interrupted &&
    caller.stackPointer === callee.stackPointer &&
    caller.instruction !== callee.instruction
  );
}

function whyStuck(machine: Machine, last: StackFrame, { stack }: Thread): string | undefined {
  if (!stack?.size && machine.readWord(last.stackPointer) === undefined) {
    return "The dump does not hold this thread's stack memory.";
  }
  const rule = machine.code.unwindRuleAt(last.location);
  if (!rule) return undefined;
  const end = stack && stack.base + BigInt(stack.size);
  return end !== undefined && end - last.stackPointer < 4096n
    ? 'The saved stack memory ends here.'
    : 'The unwind data leads to no valid caller: the stack may be damaged.';
}
