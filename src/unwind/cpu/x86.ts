import type { CallingConvention } from './convention';

const LONGEST_CALL = 7;

export const X86: CallingConvention = {
  calleeSaved: ['ebx', 'esi', 'edi', 'ebp'],
  frameRecords: [{ register: 'ebp', savedPointer: 0, returnAddress: 4, topsFrame: true }],
  alwaysChained: false,
  codeAddress: (saved) => saved,
  longestCall: LONGEST_CALL,
  followsCall: (_saved, before) => before === undefined || endsWithCall(before),
};

/** Prefixes come before the opcode, so one test serves 32-bit and 64-bit code. */
function endsWithCall(code: Uint8Array): boolean {
  const [CALL_RELATIVE, GROUP_5, CALL_INDIRECT] = [0xe8, 0xff, 2];
  if (code.at(-5) === CALL_RELATIVE) return true;
  for (let length = 2; length <= LONGEST_CALL; length++) {
    const [opcode, modrm = 0, sib = 0] = code.subarray(-length);
    if (
      opcode === GROUP_5 &&
      ((modrm >> 3) & 7) === CALL_INDIRECT &&
      1 + operandLength(modrm, sib) === length
    ) {
      return true;
    }
  }
  return false;
}

/** The bytes of a ModRM operand: itself, a SIB byte and a displacement. */
function operandLength(modrm: number, sib: number): number {
  const [mode, base] = [modrm >> 6, modrm & 7];
  if (mode === 3) return 1;
  const hasSib = base === 4;
  const isAbsolute = mode === 0 && (hasSib ? sib & 7 : base) === 5;
  return 1 + Number(hasSib) + (mode === 1 ? 1 : mode === 2 || isAbsolute ? 4 : 0);
}
