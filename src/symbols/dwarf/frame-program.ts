// Runs call frame instructions up to an address, which gives the rules in force there.
import { ByteReader } from '../../io/byte-reader';
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { hex } from '../../model/hex';
import { readEncodedPointer, type Fde } from './frame-entries';

export type RegisterRule =
  | { kind: 'undefined' }
  | { kind: 'register'; register: number }
  | { kind: 'offset' | 'val_offset'; offset: number }
  | { kind: 'expression' | 'val_expression'; expression: Uint8Array };

export interface FrameRow {
  /** The canonical frame address is the expression's value, or else the register's plus the offset. */
  cfa: { register: number; offset: number; expression?: Uint8Array };
  registers: Map<number, RegisterRule>;
}

const CFA = {
  nop: 0x00,
  set_loc: 0x01,
  advance_loc1: 0x02,
  advance_loc2: 0x03,
  advance_loc4: 0x04,
  offset_extended: 0x05,
  restore_extended: 0x06,
  undefined: 0x07,
  same_value: 0x08,
  register: 0x09,
  remember_state: 0x0a,
  restore_state: 0x0b,
  def_cfa: 0x0c,
  def_cfa_register: 0x0d,
  def_cfa_offset: 0x0e,
  def_cfa_expression: 0x0f,
  expression: 0x10,
  offset_extended_sf: 0x11,
  def_cfa_sf: 0x12,
  def_cfa_offset_sf: 0x13,
  val_offset: 0x14,
  val_offset_sf: 0x15,
  val_expression: 0x16,
  AARCH64_negate_ra_state_with_pc: 0x2c,
  AARCH64_negate_ra_state: 0x2d,
  GNU_args_size: 0x2e,
  GNU_negative_offset_extended: 0x2f,
  advance_loc: 0x40,
  offset: 0x80,
  restore: 0xc0,
} as const;

/** No supported CPU numbers a general register higher. Rules for the others are dropped, which bounds a row. */
const HIGHEST_REGISTER = 32;

export function rowAt(fde: Fde, address: number): FrameRow {
  const program = new FrameProgram(fde);
  program.run(fde.cie.instructions, Infinity);
  program.keepAsInitial();
  return program.run(fde.instructions, address);
}

class FrameProgram {
  private row: FrameRow = { cfa: { register: -1, offset: 0 }, registers: new Map() };
  private initial = new Map<number, RegisterRule>();
  private readonly remembered: FrameRow[] = [];
  private location = 0;

  constructor(private readonly fde: Fde) {}

  keepAsInitial(): void {
    this.initial = new Map(this.row.registers);
  }

  run(instructions: Uint8Array, address: number): FrameRow {
    const reader = new ByteReader(instructions, `the unwind rule for ${hex(this.fde.start)}`);
    this.location = this.fde.start;
    while (reader.remaining > 0 && this.location <= address) {
      const opcode = reader.u8();
      if (this.advance(opcode, reader) || this.defineCfa(opcode, reader) || this.changeState(opcode, reader))
        continue;
      const register = opcode >= CFA.offset ? opcode & 0x3f : reader.uleb128();
      const rule = this.readRule(opcode >= CFA.offset ? opcode & 0xc0 : opcode, register, reader);
      if (!rule) this.row.registers.delete(register);
      else if (register <= HIGHEST_REGISTER) this.row.registers.set(register, rule);
    }
    return this.row;
  }

  private advance(opcode: number, reader: ByteReader): boolean {
    const { codeAlignment, pointerEncoding, addressSize } = this.fde.cie;
    if ((opcode & 0xc0) === CFA.advance_loc) this.location += (opcode & 0x3f) * codeAlignment;
    else if (opcode === CFA.advance_loc1) this.location += reader.u8() * codeAlignment;
    else if (opcode === CFA.advance_loc2) this.location += reader.u16() * codeAlignment;
    else if (opcode === CFA.advance_loc4) this.location += reader.u32() * codeAlignment;
    else if (opcode !== CFA.set_loc) return false;
    else
      this.location = readEncodedPointer(reader, pointerEncoding, addressSize, this.fde.instructionsAddress);
    return true;
  }

  private defineCfa(opcode: number, reader: ByteReader): boolean {
    const { row } = this;
    const factored = (): number => reader.sleb128() * this.fde.cie.dataAlignment;
    if (opcode === CFA.def_cfa) row.cfa = { register: reader.uleb128(), offset: reader.uleb128() };
    else if (opcode === CFA.def_cfa_sf) row.cfa = { register: reader.uleb128(), offset: factored() };
    else if (opcode === CFA.def_cfa_register)
      row.cfa = { register: reader.uleb128(), offset: row.cfa.offset };
    else if (opcode === CFA.def_cfa_offset) row.cfa = { ...row.cfa, offset: reader.uleb128() };
    else if (opcode === CFA.def_cfa_offset_sf) row.cfa = { ...row.cfa, offset: factored() };
    else if (opcode !== CFA.def_cfa_expression) return false;
    else row.cfa = { ...row.cfa, expression: reader.bytes(reader.uleb128()) };
    return true;
  }

  private changeState(opcode: number, reader: ByteReader): boolean {
    switch (opcode) {
      case CFA.remember_state:
        if (this.remembered.length === LIMITS.nesting) {
          throw new FormatError(`${reader.what} remembers over ${LIMITS.nesting} states`);
        }
        this.remembered.push({ cfa: this.row.cfa, registers: new Map(this.row.registers) });
        return true;
      case CFA.restore_state:
        this.row = this.remembered.pop() ?? this.row;
        return true;
      case CFA.GNU_args_size:
        reader.uleb128();
        return true;
      // The walker strips authentication bits whether or not the return address is signed here.
      case CFA.AARCH64_negate_ra_state:
      case CFA.AARCH64_negate_ra_state_with_pc:
      case CFA.nop:
        return true;
      default:
        return false;
    }
  }

  private readRule(opcode: number, register: number, reader: ByteReader): RegisterRule | undefined {
    const { dataAlignment } = this.fde.cie;
    switch (opcode) {
      case CFA.offset:
      case CFA.offset_extended:
        return { kind: 'offset', offset: reader.uleb128() * dataAlignment };
      case CFA.offset_extended_sf:
        return { kind: 'offset', offset: reader.sleb128() * dataAlignment };
      case CFA.GNU_negative_offset_extended:
        return { kind: 'offset', offset: -reader.uleb128() * dataAlignment };
      case CFA.val_offset:
        return { kind: 'val_offset', offset: reader.uleb128() * dataAlignment };
      case CFA.val_offset_sf:
        return { kind: 'val_offset', offset: reader.sleb128() * dataAlignment };
      case CFA.restore:
      case CFA.restore_extended:
        return this.initial.get(register);
      case CFA.undefined:
        return { kind: 'undefined' };
      case CFA.same_value:
        return { kind: 'register', register };
      case CFA.register:
        return { kind: 'register', register: reader.uleb128() };
      case CFA.expression:
        return { kind: 'expression', expression: reader.bytes(reader.uleb128()) };
      case CFA.val_expression:
        return { kind: 'val_expression', expression: reader.bytes(reader.uleb128()) };
      default:
        throw new FormatError(`${reader.what} has the unknown instruction ${hex(opcode)}`);
    }
  }
}
