import { ByteReader } from '../../io/byte-reader';
import type { FrameRow } from '../dwarf/frame-program';
import {
  frameRow,
  LOOK_AHEAD_INSTRUCTIONS,
  modeOf,
  StackEffects,
  type CompactCpu,
  type FunctionCode,
} from './compact-frame';

const MODE = { FRAMELESS: 2, DWARF: 3, FRAME: 4 } as const;
const [X19, FP, LR, SP] = [19, 29, 30, 31];

export const compactArm64: CompactCpu = {
  dwarfMode: MODE.DWARF,
  returnAddressRegister: LR,
  bodyRow,
  interruptedRow,
};

function bodyRow(encoding: number): FrameRow | undefined {
  const mode = modeOf(encoding);
  if (mode !== MODE.FRAME && mode !== MODE.FRAMELESS) return undefined;
  const pairs = [0, 1, 2, 3, 4].filter((pair) => (encoding >>> pair) & 1);
  const saved = [
    ...(mode === MODE.FRAME ? [LR, FP] : []),
    ...pairs.flatMap((pair) => [X19 + 2 * pair, X19 + 2 * pair + 1]),
  ];
  const slots = saved.map((register, slot): [number, number] => [register, -8 - 8 * slot]);
  return mode === MODE.FRAME
    ? frameRow(FP, 16, slots)
    : frameRow(SP, 16 * ((encoding >>> 12) & 0xfff), slots);
}

/** Follows one path from `offset` to where the frame pointer is set or the function returns. */
function interruptedRow(body: FrameRow, offset: number, code: FunctionCode): FrameRow {
  const stack = new StackEffects(SP);
  for (let at = offset, steps = 0; steps < LOOK_AHEAD_INSTRUCTIONS; steps++) {
    const bytes = code.read(at, 4);
    if (bytes.length < 4) break;
    const instruction = new ByteReader(bytes, 'an instruction').u32();
    const is = (mask: number, pattern: number): boolean => (instruction & mask) >>> 0 === pattern;
    // ret, retaa, retab
    if (is(0xfffff000, 0xd65f0000)) return stack.row(0);
    // add x29, sp, #n: the frame record, just below the caller's stack, is there.
    if (is(0xffc003ff, 0x910003fd)) return stack.row(((instruction >>> 10) & 0xfff) + 16);
    // bl; br and blr; brk and udf
    if (
      is(0xfc000000, 0x94000000) ||
      is(0xfe000000, 0xd6000000) ||
      is(0xffe0001f, 0xd4200000) ||
      is(0xffff0000, 0)
    )
      break;
    if (!trackStack(instruction, stack)) return body;
    // b; conditional branches fall through.
    at += is(0xfc000000, 0x14000000) ? 4 * ((instruction << 6) >> 6) : 4;
  }
  // A tail call ended the path after the epilogue.
  if (body.cfa.register === FP ? stack.loaded.has(LR) : stack.moved === body.cfa.offset) return stack.row(0);
  return body.cfa.register === SP && stack.moved < 0 ? stack.row(body.cfa.offset) : body;
}

/** False for an instruction that sets the stack pointer to something unknown. */
function trackStack(instruction: number, stack: StackEffects): boolean {
  const field = (shift: number, bits: number): number => (instruction >>> shift) & ((1 << bits) - 1);
  const [target, base] = [field(0, 5), field(5, 5)];
  const isArithmetic = field(31, 1) === 1 && field(29, 1) === 0;
  const hasConstant = isArithmetic && field(23, 6) === 0b100010;
  if (hasConstant && target === SP && base === SP) {
    stack.moved += field(10, 12) * (field(22, 1) ? 4096 : 1) * (field(30, 1) ? -1 : 1);
    return true;
  }
  // Other sums and masks into sp, as for alloca and for alignment.
  const canWriteSp =
    hasConstant || (isArithmetic && (field(21, 8) === 0b01011001 || field(23, 6) === 0b100100));
  if (canWriteSp && target === SP) return false;

  // ldp and stp at sp, of 64-bit general or floating-point registers.
  const isGeneral = field(25, 7) === 0b1010100;
  if (base !== SP || (!isGeneral && field(25, 7) !== 0b0110110)) return true;
  const distance = 8 * ((instruction << 10) >> 25);
  const isPostIndexed = field(23, 2) === 1;
  const slot = stack.moved + (isPostIndexed ? 0 : distance);
  if (field(23, 1)) stack.moved += distance;
  (isGeneral ? [target, field(10, 5)] : []).forEach((register, index) => {
    const at = slot + 8 * index;
    if (field(22, 1) === 0) stack.store(register, at);
    else if (register >= X19 && register <= LR) stack.load(register, at);
  });
  return true;
}
