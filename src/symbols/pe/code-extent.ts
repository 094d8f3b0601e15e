// Where a function ends, for code without unwind data. A function goes on past an exit only if some branch does.
import { ByteReader } from '../../io/byte-reader';

/** Whether the arm64 function that starts `code` ends before the byte at `offset`. */
export function arm64EndsBefore(code: Uint8Array, offset: number): boolean {
  const reader = new ByteReader(code, 'code');
  let reached = 0;
  for (let index = 0; index < offset >> 2; index++) {
    const instruction = reader.u32();
    const isConditional = instruction >>> 24 === 0x54 || (instruction & 0x7e00_0000) === 0x3400_0000;
    const isBitTest = (instruction & 0x7e00_0000) === 0x3600_0000;
    if (isConditional) reached = Math.max(reached, index + ((instruction << 8) >> 13));
    if (isBitTest) reached = Math.max(reached, index + ((instruction << 13) >> 18));
    const isJump = instruction >>> 26 === 5;
    const isReturnOrIndirectJump = (instruction & 0xffbf_fc1f) >>> 0 === 0xd61f_0000;
    const isTrap = instruction >>> 16 === 0 || instruction >>> 21 === 0x6a1;
    if ((isJump || isReturnOrIndirectJump || isTrap) && reached <= index) return true;
  }
  return false;
}

/** After these, 0xc3 is an operand that names ebx, and no return. */
const TAKES_MODRM = new Set([
  0x01, 0x03, 0x0b, 0x13, 0x1b, 0x23, 0x29, 0x2b, 0x31, 0x33, 0x39, 0x3a, 0x3b, 0x63, 0x6b, 0x80, 0x81, 0x83,
  0x85, 0x88, 0x89, 0x8a, 0x8b, 0xaf, 0xb6, 0xb7, 0xc1, 0xf6, 0xf7, 0xff,
]);

/**
 * The same for x86 and x64. Their instructions have no fixed length, so this goes by byte patterns, which now and
 * then match inside another instruction.
 */
export function x86EndsBefore(code: Uint8Array, offset: number): boolean {
  const byte = (at: number): number => code[at] ?? -1;
  const nearTarget = (at: number): number =>
    at + 4 + (byte(at) | (byte(at + 1) << 8) | (byte(at + 2) << 16) | (byte(at + 3) << 24));
  const targets = new Set<number>();
  let reached = 0;
  for (let at = 0; at < offset; at++) {
    const [first, second] = [byte(at), byte(at + 1)];
    if (first === 0xcc && second === 0xcc) return true;
    if (at > 2 && first === 0x55 && second === 0x8b && byte(at + 2) === 0xec) return true;
    if (first >> 4 === 7 && second < 0x80) targets.add(at + 2 + second);
    if (first === 0x0f && second >> 4 === 8 && nearTarget(at + 2) < at + 0x1_0000) {
      reached = Math.max(reached, nearTarget(at + 2));
    }
    let next: number | undefined;
    if (first === 0xc3 && !TAKES_MODRM.has(byte(at - 1))) next = at + 1;
    else if (first === 0xc2 && second % 4 === 0 && byte(at + 2) === 0 && !TAKES_MODRM.has(byte(at - 1)))
      next = at + 3;
    else if (first === 0xe9 && (byte(at + 4) === 0 || byte(at + 4) === 0xff) && byte(at - 1) !== 0x83)
      next = at + 5;
    else if (first === 0xff && second === 0x25) next = at + 6;
    if (next !== undefined && next <= offset && next > reached && !targets.has(next)) return true;
  }
  return false;
}
