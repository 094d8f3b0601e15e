// Location descriptions: the operations that say where a value is, on top of those that compute.
import { ByteReader } from '../../io/byte-reader';
import { fromLittleEndian, toLittleEndian } from '../../io/little-endian';
import type { Storage, Unavailable } from '../variables';
import { AT, ATE, FORM } from './constants';
import type { Entry } from './entry';
import { dwarfRegister, StackMachine, type ExpressionContext } from './expression';
import { fixedSizeOf, readLeb128, readUnsigned } from './forms';
import { converted, type OperandType } from './operands';
import { Pieces, unavailable } from './pieces';
import type { Unit } from './unit';

/** What an expression may ask about the call of the function that it belongs to. */
export interface LocationContext {
  readonly machine: ExpressionContext;
  /** Counts an operation, and throws after too many. */
  step(): void;
  cfa(): bigint | Unavailable;
  frameBase(): bigint | Unavailable;
  /** What the caller passed in a register, or for a parameter that the compiler then left out. */
  passed(place: number | Entry): bigint | Unavailable;
  locate(variable: Entry): Storage;
}

const OP = {
  reg0: 0x50,
  regx: 0x90,
  fbreg: 0x91,
  piece: 0x93,
  call_frame_cfa: 0x9c,
  bit_piece: 0x9d,
  implicit_value: 0x9e,
  stack_value: 0x9f,
  implicit_pointer: 0xa0,
  addrx: 0xa1,
  entry_value: 0xa3,
  const_type: 0xa4,
  regval_type: 0xa5,
  deref_type: 0xa6,
  convert: 0xa8,
  reinterpret: 0xa9,
  GNU_uninit: 0xf0,
  GNU_parameter_ref: 0xfa,
} as const;

/** GNU had these operations before DWARF 5, under other codes. */
const STANDARD_CODES: Partial<Record<number, number>> = {
  0xf2: OP.implicit_pointer,
  0xf3: OP.entry_value,
  0xf4: OP.const_type,
  0xf5: OP.regval_type,
  0xf6: OP.deref_type,
  0xf7: OP.convert,
  0xf9: OP.reinterpret,
  0xfb: OP.addrx,
};

const WIDEST_OPERAND = 16;

export function evaluateLocation(expression: Uint8Array, unit: Unit, context: LocationContext): Storage {
  return new LocationMachine(new ByteReader(expression, 'a DWARF expression'), unit, context).run();
}

/** The number that an expression computes, or the content of the register that it names. */
export function evaluateNumber(
  expression: Uint8Array,
  unit: Unit,
  context: LocationContext,
): bigint | Unavailable {
  const storage = evaluateLocation(expression, unit, context);
  if (storage.kind === 'memory') return storage.address;
  if (storage.kind === 'unavailable') return storage.reason;
  const isWhole = storage.kind === 'bytes' && !storage.bytes.includes(undefined);
  return isWhole ? fromLittleEndian(Uint8Array.from(storage.bytes)) : 'optimised out';
}

/** The register that an expression names, if that is all it does. */
export function registerOf(expression: Uint8Array): number | undefined {
  const reader = new ByteReader(expression, 'a DWARF expression');
  const number = registerAt(reader, reader.u8());
  return reader.remaining === 0 ? number : undefined;
}

function registerAt(reader: ByteReader, opcode: number): number | undefined {
  if (opcode === OP.regx) return reader.uleb128();
  return opcode >= OP.reg0 && opcode < OP.reg0 + 32 ? opcode - OP.reg0 : undefined;
}

class LocationMachine {
  private readonly stack: StackMachine;
  private readonly pieces: Pieces;
  /** Set by an operation which says that the value is not in memory. */
  private place: Storage | undefined;

  constructor(
    private readonly reader: ByteReader,
    private readonly unit: Unit,
    private readonly context: LocationContext,
  ) {
    this.stack = new StackMachine(reader, context.machine);
    this.pieces = new Pieces(context.machine.memory);
  }

  run(): Storage {
    while (this.reader.remaining > 0) {
      this.context.step();
      const opcode = this.reader.u8();
      if (!this.execute(STANDARD_CODES[opcode] ?? opcode))
        return unavailable(this.stack.lack ?? 'cannot be read');
    }
    return this.pieces.joined() ?? this.takePlace();
  }

  private execute(opcode: number): boolean {
    const { reader, stack, context, unit } = this;
    const register = registerAt(reader, opcode);
    if (register !== undefined) {
      const isGeneral =
        dwarfRegister({ ...context.machine, floatRegisters: undefined }, register) !== undefined;
      const floatSize = context.machine.cpu === 'arm' ? 8 : WIDEST_OPERAND;
      this.pushRegister(register, { kind: 'unsigned', size: isGeneral ? stack.generic.size : floatSize });
      return this.execute(OP.stack_value);
    }
    switch (opcode) {
      case OP.fbreg: {
        const [base, offset] = [context.frameBase(), readLeb128(reader, true)];
        return stack.push(typeof base === 'string' ? base : base + offset);
      }
      case OP.call_frame_cfa:
        return stack.push(context.cfa());
      case OP.addrx:
        return stack.pushLinked(BigInt(unit.indexedAddress(reader.uleb128())));
      case OP.piece:
        return this.pieces.add(this.takePlace(), 8 * reader.uleb128(), 0);
      case OP.bit_piece:
        return this.pieces.add(this.takePlace(), reader.uleb128(), reader.uleb128());
      case OP.stack_value: {
        const { bits, type } = stack.pop();
        return this.settle({ kind: 'bytes', bytes: toLittleEndian(bits, type.size) });
      }
      case OP.implicit_value:
        return this.settle({ kind: 'bytes', bytes: [...reader.bytes(reader.uleb128())] });
      case OP.implicit_pointer:
        return this.settle(this.implicitPointer());
      case OP.GNU_uninit:
        // gcc is unsure of the location, which it also says of arguments.
        return this.settle(unavailable('optimised out'));
      case OP.entry_value:
        return this.pushEntryValue(reader.take(reader.uleb128()));
      case OP.GNU_parameter_ref: {
        const parameter = unit.entryAt(unit.header.offset + reader.u32());
        return stack.push(parameter ? context.passed(parameter) : 'optimised out');
      }
      default:
        return this.executeTyped(opcode);
    }
  }

  private executeTyped(opcode: number): boolean {
    const { reader, stack } = this;
    switch (opcode) {
      case OP.const_type: {
        const type = this.readType(reader);
        return stack.push(fromLittleEndian(reader.bytes(reader.u8())), type);
      }
      case OP.regval_type:
        return this.pushRegister(reader.uleb128(), this.readType(reader));
      case OP.deref_type:
        return stack.dereference(reader.u8(), this.readType(reader));
      case OP.convert: {
        const type = this.readType(reader);
        return stack.push(converted(stack.pop(), type) ?? 'cannot be read', type);
      }
      case OP.reinterpret:
        return stack.push(stack.pop().bits, this.readType(reader));
      default:
        return stack.execute(opcode);
    }
  }

  private pushRegister(number: number, type: OperandType): true {
    return this.stack.push(dwarfRegister(this.context.machine, number) ?? 'register not recovered', type);
  }

  private pushEntryValue(inner: ByteReader): true {
    const opcode = inner.u8();
    const isTyped = (STANDARD_CODES[opcode] ?? opcode) === OP.regval_type;
    const register = isTyped ? inner.uleb128() : registerAt(inner, opcode);
    const type = isTyped ? this.readType(inner) : undefined;
    const isRegister = register !== undefined && inner.remaining === 0;
    return this.stack.push(isRegister ? this.context.passed(register) : 'optimised out', type);
  }

  private implicitPointer(): Storage {
    const { reader, unit } = this;
    const variable = unit.file.entryAt(readUnsigned(reader, fixedSizeOf(FORM.ref_addr, unit.header) ?? 4));
    const offset = reader.sleb128();
    let target = variable && offset >= 0 ? this.context.locate(variable) : undefined;
    if (target?.kind === 'memory') target = { kind: 'memory', address: target.address + BigInt(offset) };
    else if (target?.kind === 'bytes') target = { kind: 'bytes', bytes: target.bytes.slice(offset) };
    else if (target?.kind === 'unavailable' || offset !== 0) target = undefined;
    return target ? { kind: 'implicit pointer', target } : unavailable('optimised out');
  }

  private readType(reader: ByteReader): OperandType {
    const offset = reader.uleb128();
    if (offset === 0) return this.stack.generic;
    const entry = this.unit.entryAt(this.unit.header.offset + offset);
    const [encoding, size = 0] = [entry?.number(AT.encoding), entry?.number(AT.byte_size)];
    if (size < 1 || size > WIDEST_OPERAND) {
      this.stack.lack ??= 'cannot be read';
      return this.stack.generic;
    }
    const isSigned = encoding === ATE.signed || encoding === ATE.signed_char;
    return { kind: encoding === ATE.float ? 'float' : isSigned ? 'signed' : 'unsigned', size };
  }

  private settle(place: Storage): true {
    this.place = place;
    return true;
  }

  /** What the operations since the last piece describe. */
  private takePlace(): Storage {
    const { stack } = this;
    const { lack } = stack;
    const place: Storage =
      this.place ??
      (stack.isEmpty ? unavailable('optimised out') : { kind: 'memory', address: stack.pop().bits });
    stack.lack = this.place = undefined;
    return lack ? unavailable(lack) : place;
  }
}
