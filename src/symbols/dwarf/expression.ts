// DWARF's stack machine, for the operations that compute values.
import { ByteReader } from '../../io/byte-reader';
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { fromLittleEndian } from '../../io/little-endian';
import { CPUS, type Cpu, type Registers } from '../../model/cpu';
import type { ProcessMemory } from '../../model/memory';
import type { Unavailable } from '../variables';
import { readLeb128 } from './forms';
import {
  binary,
  isBinary,
  isComparison,
  isNegative,
  negated,
  type Operand,
  type OperandType,
} from './operands';

export interface ExpressionContext {
  readonly cpu: Cpu;
  readonly registers: Readonly<Registers>;
  readonly floatRegisters?: readonly bigint[];
  readonly memory: ProcessMemory;
  /** What turns an address as linked into one in the process. Unknown for an object file. */
  readonly loadBias: bigint | undefined;
}

const OP = {
  addr: 0x03,
  deref: 0x06,
  dup: 0x12,
  drop: 0x13,
  over: 0x14,
  pick: 0x15,
  swap: 0x16,
  rot: 0x17,
  abs: 0x19,
  neg: 0x1f,
  not: 0x20,
  plus_uconst: 0x23,
  bra: 0x28,
  skip: 0x2f,
  lit0: 0x30,
  breg0: 0x70,
  bregx: 0x92,
  deref_size: 0x94,
  nop: 0x96,
} as const;

const FIRST_FLOAT_REGISTER: Record<Cpu, number> = { x86: 21, amd64: 17, arm: 256, arm64: 64 };

const CONSTANTS: Partial<Record<number, (reader: ByteReader) => number | bigint>> = {
  0x08: (reader) => reader.u8(),
  0x09: (reader) => reader.i8(),
  0x0a: (reader) => reader.u16(),
  0x0b: (reader) => reader.i16(),
  0x0c: (reader) => reader.u32(),
  0x0d: (reader) => reader.i32(),
  0x0e: (reader) => reader.u64(),
  0x0f: (reader) => reader.i64(),
  0x10: (reader) => readLeb128(reader, false),
  0x11: (reader) => readLeb128(reader, true),
};

/** Undefined where it needs a register or memory that is not there, or an operation that gives no value. */
export function evaluateExpression(
  expression: Uint8Array,
  context: ExpressionContext,
  initial?: bigint,
): bigint | undefined {
  const reader = new ByteReader(expression, 'a DWARF expression');
  const machine = new StackMachine(reader, context);
  if (initial !== undefined) machine.push(initial);
  for (let steps = 0; reader.remaining > 0; steps++) {
    if (steps === LIMITS.expressionSteps) {
      throw new FormatError(`a DWARF expression runs for over ${LIMITS.expressionSteps} steps`);
    }
    if (!machine.execute(reader.u8()) || machine.lack) return undefined;
  }
  return machine.pop().bits;
}

/** What an operation pushes, if it is one that pushes a constant. */
export function constantOperand(reader: ByteReader, opcode: number): number | bigint | undefined {
  return opcode >= OP.lit0 && opcode < OP.lit0 + 32 ? opcode - OP.lit0 : CONSTANTS[opcode]?.(reader);
}

export function dwarfRegister(
  { cpu, registers, floatRegisters }: ExpressionContext,
  number: number,
): bigint | undefined {
  return (
    registers[CPUS[cpu].dwarfRegisters[number] ?? ''] ?? floatRegisters?.[number - FIRST_FLOAT_REGISTER[cpu]]
  );
}

/** Runs one operation at a time, so that whoever drives it can handle those that describe locations. */
export class StackMachine {
  /** Why a value was not known. A zero stands in for it, so that the driver can go on to the next piece. */
  lack: Unavailable | undefined;
  readonly generic: OperandType;
  private readonly stack: Operand[] = [];

  constructor(
    private readonly reader: ByteReader,
    private readonly context: ExpressionContext,
  ) {
    this.generic = { kind: 'generic', size: CPUS[context.cpu].pointerSize };
  }

  get isEmpty(): boolean {
    return this.stack.length === 0;
  }

  push(value: bigint | number | Unavailable, type = this.generic): true {
    if (typeof value === 'string') this.lack ??= value;
    this.stack.push({
      type,
      bits: typeof value === 'string' ? 0n : BigInt.asUintN(8 * type.size, BigInt(value)),
    });
    return true;
  }

  pop(): Operand {
    const value = this.peek(0);
    this.stack.pop();
    return value;
  }

  /** False where evaluation cannot go on. */
  execute(opcode: number): boolean {
    const { reader } = this;
    const constant = constantOperand(reader, opcode);
    if (constant !== undefined) return this.push(constant);
    if (isBinary(opcode)) {
      const [second, first] = [this.pop(), this.pop()];
      return this.push(
        binary(opcode, first, second) ?? 'cannot be read',
        isComparison(opcode) ? this.generic : first.type,
      );
    }
    if (opcode >= OP.breg0 && opcode < OP.breg0 + 32) return this.pushRegister(opcode - OP.breg0);
    switch (opcode) {
      case OP.addr:
        return this.pushLinked(this.generic.size === 8 ? reader.u64() : BigInt(reader.u32()));
      case OP.bregx:
        return this.pushRegister(reader.uleb128());
      case OP.deref:
        return this.dereference(this.generic.size);
      case OP.deref_size:
        return this.dereference(reader.u8());
      case OP.dup:
        return this.copy(0);
      case OP.over:
        return this.copy(1);
      case OP.pick:
        return this.copy(reader.u8());
      case OP.drop:
        this.pop();
        return true;
      case OP.swap:
        return this.sinkTop(1);
      case OP.rot:
        return this.sinkTop(2);
      case OP.abs:
        return this.change((top) => (isNegative(top) ? negated(top) : top.bits));
      case OP.neg:
        return this.change(negated);
      case OP.not:
        return this.change(({ bits }) => ~bits);
      case OP.plus_uconst:
        return this.change(({ bits }) => bits + readLeb128(reader, false));
      case OP.skip:
      case OP.bra: {
        const distance = reader.i16();
        if (opcode === OP.skip || this.pop().bits !== 0n) reader.seek(reader.position + distance);
        return opcode === OP.skip || !this.lack;
      }
      default:
        return opcode === OP.nop;
    }
  }

  pushLinked(address: bigint): true {
    const { loadBias } = this.context;
    return this.push(loadBias === undefined ? 'cannot be read' : address + loadBias);
  }

  dereference(size: number, type?: OperandType): true {
    const bytes = this.context.memory.read(this.pop().bits, size);
    return this.push(bytes.length === size ? fromLittleEndian(bytes) : 'not in the dump', type);
  }

  private peek(depth: number): Operand {
    const value = this.stack.at(-1 - depth);
    if (value === undefined) throw new FormatError('a DWARF expression takes more values than its stack has');
    return value;
  }

  private copy(depth: number): true {
    this.stack.push(this.peek(depth));
    return true;
  }

  private change(compute: (top: Operand) => bigint): true {
    const top = this.pop();
    return this.push(compute(top), top.type);
  }

  private sinkTop(depth: number): true {
    this.peek(depth);
    this.stack.splice(-depth, 0, this.pop());
    return true;
  }

  private pushRegister(number: number): true {
    const value = dwarfRegister(this.context, number);
    const offset = readLeb128(this.reader, true);
    return this.push(value === undefined ? 'register not recovered' : value + offset);
  }
}
