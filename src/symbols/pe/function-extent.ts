// Symbol and export tables give where some functions start, but not where they end. Naming an address after
// the nearest start would pin that name on every unlisted function that follows.
import { ByteReader } from '../../io/byte-reader';
import type { FunctionTable } from './function-table';
import type { PeImage } from './image';

/** Beyond this, code without a listed start is taken for another function. */
const LONGEST_UNCHECKED_FUNCTION = 16 * 1024;
const INT3 = 0xcc;
const NOP = 0x90;

/**
 * The start of the function that holds `rva`, if it is one of those that `startBefore` knows.
 * That gives the last listed start at or before an address.
 */
export function listedFunctionAt(
  image: PeImage,
  functions: FunctionTable | undefined,
  rva: number,
  startBefore: (rva: number) => number | undefined,
): number | undefined {
  const start = startBefore(rva);
  const entry = functions?.entryBefore(rva);
  if (entry && rva < entry.end) {
    // Assembly can have several entry points under one entry.
    if (start !== undefined && start >= entry.begin) return start;
    const entryPoint = functions?.entryPointOf(entry);
    return entryPoint !== undefined && startBefore(entryPoint) === entryPoint ? entryPoint : undefined;
  }
  if (start === undefined || (entry && entry.end > start) || rva - start > LONGEST_UNCHECKED_FUNCTION)
    return undefined;
  const code = image.mapped.read(start, rva - start + 1);
  if (code.length <= rva - start) return undefined;
  return (image.cpu === 'arm64' ? arm64Ends(code) : x86Ends(code)) ? undefined : start;
}

/** Whether a function that starts with `code` ends before its last instruction: no branch passes some exit. */
function arm64Ends(code: Uint8Array): boolean {
  const reader = new ByteReader(code, 'code');
  let reached = 0;
  for (let index = 0; reader.remaining > 4; index++) {
    const instruction = reader.u32();
    const isConditional = instruction >>> 24 === 0x54 || (instruction & 0x7e00_0000) === 0x3400_0000;
    const isBitTest = (instruction & 0x7e00_0000) === 0x3600_0000;
    const isJump = instruction >>> 26 === 5;
    if (isConditional) reached = Math.max(reached, index + ((instruction << 8) >> 13));
    if (isBitTest) reached = Math.max(reached, index + ((instruction << 13) >> 18));
    const isReturnOrIndirectJump = (instruction & 0xffbf_fc1f) >>> 0 === 0xd61f_0000;
    const isTrap = instruction >>> 16 === 0 || instruction >>> 21 === 0x6a1;
    if ((isJump || isReturnOrIndirectJump || isTrap) && reached <= index) return true;
  }
  return false;
}

/** Instructions have no fixed length, so this goes by the padding and prologues that follow a function's exit. */
function x86Ends(code: Uint8Array): boolean {
  if (code[0] === 0xe9) return code.length > 5;
  for (let at = 1; at < code.length; at++) {
    const [first, second] = [code[at], code[at + 1]];
    if (first === INT3 && second === INT3) return true;
    const afterReturn = code[at - 1] === 0xc3 || (code[at - 3] === 0xc2 && code[at - 1] === 0);
    const afterJump = code[at - 5] === 0xe9 || code[at - 2] === 0xeb;
    if (first === INT3 && (afterReturn || afterJump)) return true;
    if (afterReturn && first === NOP && second === NOP) return true;
    if (first === 0x55 && second === 0x8b && code[at + 2] === 0xec && at > 2) return true;
    if (afterReturn && first === 0x8b && second === 0xff) return true;
  }
  return false;
}
