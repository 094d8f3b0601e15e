import { ByteReader } from '../../io/byte-reader';
import type { FrameRow } from '../dwarf/frame-program';
import { readInstruction, type Instruction } from './amd64-instruction';
import {
  frameRow,
  LOOK_AHEAD_INSTRUCTIONS,
  modeOf,
  StackEffects,
  type CompactCpu,
  type FunctionCode,
} from './compact-frame';

const MODE = { RBP_FRAME: 1, STACK_IMMD: 2, STACK_IND: 3, DWARF: 4 } as const;
const [RBP, RSP, RIP] = [6, 7, 16];
/** DWARF numbers of rbx, r12 to r15 and rbp, which encodings number from 1. */
const SAVED_REGISTERS = [3, 12, 13, 14, 15, RBP];
/** DWARF numbers by the number in an instruction, which differ for the first eight. */
const MACHINE_REGISTERS = [0, 2, 1, 3, RSP, RBP, 4, 5];
const LONGEST_INSTRUCTION = 15;
const OP = {
  push: 0x50,
  pop: 0x58,
  mov: 0x89,
  ret: 0xc3,
  int3: 0xcc,
  call: 0xe8,
  jmp: 0xe9,
  jmpShort: 0xeb,
  group5: 0xff,
  ud2: 0x10b,
};
/** Pushes of constants and flags, pops into memory and flags, `enter` and `leave`. */
const OTHER_STACK_OPCODES = [0x68, 0x6a, 0x8f, 0x9c, 0x9d, 0xc8, 0xc9];
/** The forms of `add`, `and`, `sub`, `xchg`, `mov` and `lea`, by which operand of the ModRM byte they write. */
const WRITING_FIRST_OPERAND = [0x03, 0x23, 0x2b, 0x87, 0x8b, 0x8d];
const WRITING_SECOND_OPERAND = [0x01, 0x21, 0x29, 0x81, 0x83, 0x87, 0x89];
const RETURN_SLOT: [number, number] = [RIP, -8];

export const compactAmd64: CompactCpu = {
  dwarfMode: MODE.DWARF,
  returnAddressRegister: RIP,
  bodyRow,
  interruptedRow,
};

function bodyRow(encoding: number, code: FunctionCode): FrameRow | undefined {
  const mode = modeOf(encoding);
  const field = (encoding >>> 16) & 0xff;
  if (mode === MODE.RBP_FRAME) {
    const saved = [0, 1, 2, 3, 4].flatMap((slot): [number, number][] => {
      const register = SAVED_REGISTERS[((encoding >>> (3 * slot)) & 7) - 1];
      return register === undefined ? [] : [[register, -16 - 8 * (field - slot)]];
    });
    return frameRow(RBP, 16, [RETURN_SLOT, [RBP, -16], ...saved]);
  }
  if (mode !== MODE.STACK_IMMD && mode !== MODE.STACK_IND) return undefined;
  // A large frame's size is left in the function's own `sub` instruction.
  const size =
    mode === MODE.STACK_IMMD
      ? 8 * field
      : new ByteReader(code.read(code.start + field, 4), 'a prologue').u32() + 8 * ((encoding >>> 13) & 7);
  const pushed = decodePermutation(encoding & 0x3ff, Math.min((encoding >>> 10) & 7, SAVED_REGISTERS.length));
  const saved = pushed.map((register, slot): [number, number] => [register, -8 - 8 * (pushed.length - slot)]);
  return frameRow(RSP, size, [RETURN_SLOT, ...saved]);
}

/** Each digit of a mixed-radix number picks one of the registers that are left. The last pushed comes first. */
function decodePermutation(permutation: number, count: number): number[] {
  const digits: number[] = [];
  for (let rest = permutation, place = count - 1; place >= 0; place--) {
    const radix = SAVED_REGISTERS.length - place;
    digits.unshift(rest % radix);
    rest = Math.floor(rest / radix);
  }
  const left = [...SAVED_REGISTERS];
  return digits.flatMap((digit) => left.splice(digit, 1));
}

/** Follows one path from `offset` to where the frame pointer is set or the function returns. */
function interruptedRow(body: FrameRow, offset: number, code: FunctionCode): FrameRow {
  const stack = new StackEffects(RSP);
  const rowAbove = (above: number): FrameRow => {
    stack.load(RIP, stack.moved + above - 8);
    return stack.row(above);
  };
  for (let at = offset, steps = 0; steps < LOOK_AHEAD_INSTRUCTIONS; steps++) {
    // Padded, so that the last instruction of the code can be read too.
    const bytes = new Uint8Array(2 * LONGEST_INSTRUCTION);
    bytes.set(code.read(at, LONGEST_INSTRUCTION));
    const reader = new ByteReader(bytes, 'an instruction');
    const instruction = readInstruction(reader);
    const { opcode, rex, modrm, immediate } = instruction;
    at += reader.position + (opcode === OP.jmp || opcode === OP.jmpShort ? immediate : 0);
    const isIndirectBranch = opcode === OP.group5 && [2, 4].includes((modrm >> 3) & 7);
    if (isIndirectBranch || [OP.call, OP.int3, OP.ud2].includes(opcode)) break;
    if (opcode === OP.ret) return rowAbove(8);
    // A jump to another function is a tail call.
    if (!code.holds(at)) return opcode === OP.jmp || opcode === OP.jmpShort ? rowAbove(8) : body;
    const isMoveOfRspToRbp = rex === 0x48 && opcode === OP.mov && modrm === 0xe5;
    if (isMoveOfRspToRbp && body.cfa.register === RBP) return rowAbove(16);
    if (!trackStack(instruction, stack)) return body;
  }
  // The path ended in a tail call through a register, or in the body.
  if (body.cfa.register === RBP) return stack.loaded.has(RBP) ? rowAbove(8) : body;
  if (stack.moved === body.cfa.offset - 8) return rowAbove(8);
  return stack.moved < 0 ? rowAbove(body.cfa.offset) : body;
}

/** False for an instruction that sets the stack pointer to something unknown. */
function trackStack({ opcode, rex, modrm, immediate }: Instruction, stack: StackEffects): boolean {
  const register = rex & 1 ? 8 + (opcode & 7) : (MACHINE_REGISTERS[opcode & 7] ?? 0);
  const operation = (modrm >> 3) & 7;
  if (opcode >> 3 === OP.pop >> 3) {
    if (SAVED_REGISTERS.includes(register)) stack.load(register, stack.moved);
    stack.moved += 8;
  } else if (opcode >> 3 === OP.push >> 3) {
    stack.store(register, (stack.moved -= 8));
  } else if (OTHER_STACK_OPCODES.includes(opcode) || (opcode === OP.group5 && operation === 6)) {
    return false;
  } else if ((rex & 9) === 8 && (modrm & 0xc7) === 0xc4 && WRITING_SECOND_OPERAND.includes(opcode)) {
    // Only `add` and `sub` of a constant can be followed.
    if ((opcode !== 0x81 && opcode !== 0x83) || (operation !== 0 && operation !== 5)) return false;
    stack.moved += operation === 0 ? immediate : -immediate;
  }
  return !((rex & 12) === 8 && operation === 4 && WRITING_FIRST_OPERAND.includes(opcode));
}
