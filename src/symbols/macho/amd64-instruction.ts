// Just enough of x86-64's encoding to step from one instruction to the next.
import type { ByteReader } from '../../io/byte-reader';

export interface Instruction {
  /** One-byte opcodes are themselves; those after `0f` or a vector prefix have their map's number above them. */
  opcode: number;
  rex: number;
  modrm: number;
  /** The constant or branch distance, where it has one or four bytes. */
  immediate: number;
}

// What follows each opcode, 16 to a row. `.` nothing, `m` a ModRM byte; `b` one byte, `w` two, `e` three, `z` two
// or four by operand size, `v` up to eight, `a` an address; `B` and `Z` have ModRM too; `t` and `T` are groups
// in which only `test` has a constant.
const ONE_BYTE =
  'mmmmbz..mmmmbz..'.repeat(4) +
  '................'.repeat(2) +
  '...m....zZbB....' +
  'bbbbbbbbbbbbbbbb' +
  'BZ.Bmmmmmmmmmmmm' +
  '................' +
  'aaaa....bz......' +
  'bbbbbbbbvvvvvvvv' +
  'BBw...BZe.w..b..' +
  'mmmm....mmmmmmmm' +
  'bbbbbbbbzz.b....' +
  '......tT......mm';
const TWO_BYTE =
  'mmmm.........m.B' +
  'mmmmmmmmmmmmmmmm'.repeat(2) +
  '................' +
  'mmmmmmmmmmmmmmmm'.repeat(3) +
  'BBBBmmm.mmmmmmmm' +
  'zzzzzzzzzzzzzzzz' +
  'mmmmmmmmmmmmmmmm' +
  '...mBm.....mBmmm' +
  'mmmmmmmmmmBmmmmm' +
  'mmBmBBBm........' +
  'mmmmmmmmmmmmmmmm'.repeat(3);
const PREFIXES = [0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65, 0x66, 0x67, 0xf0, 0xf2, 0xf3];

export function readInstruction(reader: ByteReader): Instruction {
  let byte = reader.u8();
  let isNarrow = false;
  for (; PREFIXES.includes(byte); byte = reader.u8()) isNarrow ||= byte === 0x66;
  const rex = byte >> 4 === 4 ? byte : 0;
  const opcode = readOpcode(rex ? reader.u8() : byte, reader);
  const map = opcode >> 8;
  const shape = [ONE_BYTE, TWO_BYTE][map]?.charAt(opcode & 0xff) ?? (map === 3 ? 'B' : 'm');
  const modrm = 'mBZtT'.includes(shape) ? readModrm(reader) : 0;

  const isWide = (rex & 8) !== 0;
  const operandSize = isNarrow && !isWide ? 2 : 4;
  const isTest = (modrm & 0x30) === 0;
  const sizes: Partial<Record<string, number>> = {
    ...{ b: 1, B: 1, w: 2, e: 3, a: 8, z: operandSize, Z: operandSize, v: isWide ? 8 : operandSize },
    ...(isTest && { t: 1, T: operandSize }),
  };
  const constant = reader.take(sizes[shape] ?? 0);
  const immediate = constant.remaining === 1 ? constant.i8() : constant.remaining === 4 ? constant.i32() : 0;
  return { opcode, rex, modrm, immediate };
}

function readOpcode(first: number, reader: ByteReader): number {
  if (first === 0xc5) return 0x100 | reader.skip(1).u8();
  if (first === 0xc4) return ((reader.u8() & 0x1f) << 8) | reader.skip(1).u8();
  if (first === 0x62) return ((reader.u8() & 7) << 8) | reader.skip(2).u8();
  if (first !== 0x0f) return first;
  const second = reader.u8();
  return second === 0x38 ? 0x200 | reader.u8() : second === 0x3a ? 0x300 | reader.u8() : 0x100 | second;
}

/** Steps over the SIB byte and the displacement too. */
function readModrm(reader: ByteReader): number {
  const modrm = reader.u8();
  const mode = modrm >> 6;
  const base = mode !== 3 && (modrm & 7) === 4 ? reader.u8() & 7 : modrm & 7;
  reader.skip(mode === 1 ? 1 : mode === 2 || (mode === 0 && base === 5) ? 4 : 0);
  return modrm;
}
