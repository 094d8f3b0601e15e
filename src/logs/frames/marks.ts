// What a stack's shape says about its frames.
import type { Frame } from '../../model/frame';

const TRAMPOLINE =
  /^(?:_sigtramp|__restore_rt|__kernel_(?:rt_)?sigreturn|killpg|KiUserExceptionDispatcher|<signal handler)/;

/** Marks the addresses from `first` on as return addresses, except where a signal interrupted the code. */
export function markReturnAddresses(frames: Frame[], first: 0 | 1): Frame[] {
  let interrupted = first === 1;
  for (const frame of frames) {
    if (!interrupted && (frame.address !== undefined || frame.moduleOffset !== undefined))
      frame.isReturnAddress = true;
    if (!frame.inline) interrupted = TRAMPOLINE.test(frame.function ?? '');
  }
  return frames;
}

/** A handler's own backtrace passes through libc's nameless trampoline, and the frame after it was interrupted. */
export function markSignalFrame(frames: Frame[]): void {
  const at = frames.slice(0, 8).findIndex((frame) => /^lib(?:c|pthread)[.-]/.test(frame.module ?? ''));
  if (at >= 0 && frames[at]?.function === undefined) delete frames[at + 1]?.isReturnAddress;
}

/** Symbolizers list inlined calls under one address. Recursion repeats an address too, but with the same names. */
export function markInlinesByAddress(frames: Frame[]): Frame[] {
  const placeOf = (frame: Frame): bigint | number | undefined => frame.address ?? frame.moduleOffset;
  let innermost: Frame | undefined;
  for (const [index, frame] of frames.entries()) {
    innermost ??= frame;
    const caller = frames[index + 1];
    const samePlace =
      caller &&
      placeOf(frame) !== undefined &&
      placeOf(frame) === placeOf(caller) &&
      frame.module === caller.module;
    if (samePlace && (caller.function !== innermost.function || caller.line !== innermost.line))
      frame.inline = true;
    else innermost = undefined;
  }
  return frames;
}
