import { ByteReader } from '../../io/byte-reader';
import { hasMagic } from '../../io/byte-source';
import type { FrameRow } from '../dwarf/frame-program';
import { frameRow, modeOf, rowAtReturn, type CompactCpu, type ReadCode } from './compact-frame';

const MODE = { RBP_FRAME: 1, STACK_IMMD: 2, STACK_IND: 3, DWARF: 4 } as const;
const [RBP, RSP, RIP] = [6, 7, 16];
/** DWARF numbers of rbx, r12 to r15 and rbp, which encodings number from 1. */
const SAVED_REGISTERS = [3, 12, 13, 14, 15, RBP];
/** DWARF numbers by the number in an instruction, which differ for the first eight. */
const MACHINE_REGISTERS = [0, 2, 1, 3, RSP, RBP, 4, 5];
/** `add` and `sub` of a constant to %rsp. */
const STACK_CHANGES = [
  { opcode: '\x48\x83\xc4', size: 1, sign: 1 },
  { opcode: '\x48\x81\xc4', size: 4, sign: 1 },
  { opcode: '\x48\x83\xec', size: 1, sign: -1 },
  { opcode: '\x48\x81\xec', size: 4, sign: -1 },
];
const RETURN_SLOT: [number, number] = [RIP, -8];

export const compactAmd64: CompactCpu = {
  dwarfMode: MODE.DWARF,
  returnAddressRegister: RIP,
  bodyRow,
  interruptedRow,
};

function bodyRow(encoding: number, functionStart: number, readCode: ReadCode): FrameRow | undefined {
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
      : new ByteReader(readCode(functionStart + field, 4), 'a prologue').u32() + 8 * ((encoding >>> 13) & 7);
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

function interruptedRow(body: FrameRow, offset: number, readCode: ReadCode): FrameRow {
  const code = readCode(offset, 64);
  const reader = new ByteReader(code, 'a prologue');
  const popped = new Map<number, number>();
  const pushed = new Set<number>();
  let moved = 0;
  while (reader.remaining > 0) {
    const next = (bytes: string): boolean => hasMagic(code, bytes, reader.position);
    // ret
    if (next('\xc3')) return rowAtReturn(RSP, moved + 8, popped.set(RIP, moved));
    // mov %rsp, %rbp
    if (next('\x48\x89\xe5')) return frameRow(RSP, moved + 16, [RETURN_SLOT]);
    const change = STACK_CHANGES.find(({ opcode, size }) => next(opcode) && reader.remaining >= 3 + size);
    if (change) {
      moved += change.sign * (change.size === 1 ? reader.skip(3).i8() : reader.skip(3).i32());
      continue;
    }
    const isExtended = next('\x41') && reader.remaining > 1;
    const opcode = reader.skip(isExtended ? 1 : 0).u8();
    if (opcode >> 4 !== 5) break;
    const register = isExtended ? 8 + (opcode & 7) : (MACHINE_REGISTERS[opcode & 7] ?? 0);
    if (opcode < 0x58) pushed.add(register);
    else popped.set(register, moved);
    moved += opcode < 0x58 ? -8 : 8;
  }
  if (body.cfa.register === RSP)
    return moved < 0 ? frameRow(RSP, body.cfa.offset + moved, [RETURN_SLOT]) : body;
  // A register that is about to be pushed may be an argument of a call, or may not have been saved yet.
  const registers = new Map(body.registers);
  for (const register of pushed)
    if (register !== RBP && registers.has(register)) registers.set(register, { kind: 'undefined' });
  return { ...body, registers };
}
