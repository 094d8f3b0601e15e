import { crashingThreadOf } from '../../model/crash';
import { hex } from '../../model/hex';
import { findRange } from '../../model/memory';
import { findRecursions } from '../recursion';
import { shortName } from '../short-name';
import { isMemoryFault } from './fault';
import type { Rule, Scene } from './scene';

const REPORTED_TYPE = /STACK_OVERFLOW|StackOverflow|stack[- ]overflow|RecursionError/i;
const REPORTED_MESSAGE = /^(?:stack overflow\b|Maximum call stack size exceeded)|has overflowed its stack/i;
/** Calls, pushes and stack probes touch memory this far below the stack pointer. */
const BELOW_STACK_POINTER = 0x10000n;
/** One oversized frame can leave the stack pointer this far beyond the stack. */
const LARGEST_FRAME = 256n * 1024n * 1024n;
/** The cycle that used up the stack starts near its top. */
const NEAR_TOP = 64;

export const stackOverflow: Rule = (scene) => {
  const { type, message = '' } = scene.reason;
  const seen = REPORTED_TYPE.test(type) || REPORTED_MESSAGE.test(message) ? [] : faultAtEndOfStack(scene);
  if (!seen) return undefined;

  const recursion = findRecursions(scene.frames)
    .filter(({ start }) => start < NEAR_TOP)
    .sort((a, b) => b.period * b.count - a.period * a.count)[0];
  const cycle =
    recursion && scene.frames.slice(recursion.start, recursion.start + recursion.period).reverse();
  const names = cycle?.map((frame) =>
    frame.function ? shortName(frame.function) : `${frame.module ?? ''}+${hex(frame.moduleOffset ?? 0)}`,
  );
  return {
    kind: 'stack-overflow',
    what: cycle ? 'Overflowed the stack by recursion' : 'Overflowed the stack',
    place: cycle?.[0],
    evidence: [
      ...seen,
      names &&
        `The cycle ${[...names, names[0]].join(' → ')} repeats ${recursion?.count} times in the saved stack.`,
      !names && crashingThreadOf(scene.crash)?.endedEarly,
    ],
  };
};

function faultAtEndOfStack(scene: Scene): string[] | undefined {
  const { stackPointer, reason, code } = scene;
  const { address } = reason;
  if (!isMemoryFault(scene) || address === undefined || stackPointer === undefined) return undefined;
  if (address < BELOW_STACK_POINTER || address < stackPointer - BELOW_STACK_POINTER) return undefined;

  const mappings = code.memory?.mappings ?? [];
  const usable = mappings.filter(({ writable, guard }) => writable && !guard);
  if (findRange(usable, address)) return undefined;
  const lowest =
    findRange(usable, stackPointer)?.base ??
    usable.find(({ base }) => base > stackPointer)?.base ??
    crashingThreadOf(scene.crash)?.stack?.base;
  // A stack pointer far from any stack was overwritten, not used up.
  const isBelowStack =
    lowest === undefined
      ? address < stackPointer + BELOW_STACK_POINTER
      : (address < lowest || address < stackPointer) && lowest - stackPointer < LARGEST_FRAME;
  return isBelowStack
    ? [
        `The fault at ${hex(address)} is at the stack pointer, ${hex(stackPointer)}, just beyond the end of the stack.`,
      ]
    : undefined;
}
