// DWARF's stack machine, for the operations that compute values.
import { ByteReader } from '../../io/byte-reader';
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { CPUS, type Cpu, type Registers } from '../../model/cpu';
import type { ProcessMemory } from '../../model/memory';

export interface ExpressionContext {
  readonly cpu: Cpu;
  readonly registers: Readonly<Registers>;
  readonly memory: ProcessMemory;
  /** What turns an address as linked into one in the process. */
  readonly loadBias: bigint;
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

type Signed = (value: bigint) => bigint;
const shiftCount = (count: bigint): bigint => (count > 64n ? 64n : count);
const BINARY: Partial<
  Record<number, (a: bigint, b: bigint, signed: Signed) => bigint | boolean | undefined>
> = {
  0x1a: (a, b) => a & b,
  0x1b: (a, b, signed) => (b === 0n ? undefined : signed(a) / signed(b)),
  0x1c: (a, b) => a - b,
  0x1d: (a, b) => (b === 0n ? undefined : a % b),
  0x1e: (a, b) => a * b,
  0x21: (a, b) => a | b,
  0x22: (a, b) => a + b,
  0x24: (a, b) => a << shiftCount(b),
  0x25: (a, b) => a >> shiftCount(b),
  0x26: (a, b, signed) => signed(a) >> shiftCount(b),
  0x27: (a, b) => a ^ b,
  0x29: (a, b) => a === b,
  0x2a: (a, b, signed) => signed(a) >= signed(b),
  0x2b: (a, b, signed) => signed(a) > signed(b),
  0x2c: (a, b, signed) => signed(a) <= signed(b),
  0x2d: (a, b, signed) => signed(a) < signed(b),
  0x2e: (a, b) => a !== b,
};

/** Undefined where it needs a register or memory that is not there, or an operation that gives no value. */
export function evaluateExpression(
  expression: Uint8Array,
  context: ExpressionContext,
  initial?: bigint,
): bigint | undefined {
  const reader = new ByteReader(expression, 'a DWARF expression');
  const machine = new StackMachine(reader, context);
  machine.push(initial);
  for (let steps = 0; reader.remaining > 0; steps++) {
    if (steps === LIMITS.expressionSteps) {
      throw new FormatError(`a DWARF expression runs for over ${LIMITS.expressionSteps} steps`);
    }
    if (!machine.execute(reader.u8())) return undefined;
  }
  return machine.pop();
}

export function dwarfRegister({ cpu, registers }: ExpressionContext, number: number): bigint | undefined {
  return registers[CPUS[cpu].dwarfRegisters[number] ?? ''];
}

/** Runs one operation at a time, so that whoever drives it can handle those that describe locations. */
class StackMachine {
  private readonly stack: bigint[] = [];
  private readonly wordSize: 4 | 8;
  private readonly signed: Signed = (value) => BigInt.asIntN(8 * this.wordSize, value);

  constructor(
    private readonly reader: ByteReader,
    private readonly context: ExpressionContext,
  ) {
    this.wordSize = CPUS[context.cpu].pointerSize;
  }

  /** False for a value that is not known. */
  push(value: bigint | number | boolean | undefined): boolean {
    if (value !== undefined) this.stack.push(BigInt.asUintN(8 * this.wordSize, BigInt(value)));
    return value !== undefined;
  }

  pop(): bigint {
    const value = this.peek(0);
    this.stack.pop();
    return value;
  }

  /** False where evaluation cannot go on. */
  execute(opcode: number): boolean {
    const { reader } = this;
    const constant = CONSTANTS[opcode];
    if (constant) return this.push(constant(reader));
    const binary = BINARY[opcode];
    if (binary) {
      const second = this.pop();
      return this.push(binary(this.pop(), second, this.signed));
    }
    if (opcode >= OP.lit0 && opcode < OP.lit0 + 32) return this.push(opcode - OP.lit0);
    if (opcode >= OP.breg0 && opcode < OP.breg0 + 32) return this.pushRegister(opcode - OP.breg0);
    switch (opcode) {
      case OP.addr:
        return this.push((this.wordSize === 8 ? reader.u64() : BigInt(reader.u32())) + this.context.loadBias);
      case OP.bregx:
        return this.pushRegister(reader.uleb128());
      case OP.deref:
        return this.dereference(this.wordSize);
      case OP.deref_size:
        return this.dereference(reader.u8());
      case OP.dup:
        return this.push(this.peek(0));
      case OP.over:
        return this.push(this.peek(1));
      case OP.pick:
        return this.push(this.peek(reader.u8()));
      case OP.drop:
        this.pop();
        return true;
      case OP.swap:
        return this.sinkTop(1);
      case OP.rot:
        return this.sinkTop(2);
      case OP.abs:
        return this.push(this.signed(this.peek(0)) < 0n ? -this.pop() : this.pop());
      case OP.neg:
        return this.push(-this.pop());
      case OP.not:
        return this.push(~this.pop());
      case OP.plus_uconst:
        return this.push(this.pop() + readLeb128(reader, false));
      case OP.skip:
      case OP.bra: {
        const distance = reader.i16();
        if (opcode === OP.skip || this.pop() !== 0n) reader.seek(reader.position + distance);
        return true;
      }
      default:
        return opcode === OP.nop;
    }
  }

  private peek(depth: number): bigint {
    const value = this.stack.at(-1 - depth);
    if (value === undefined) throw new FormatError('a DWARF expression takes more values than its stack has');
    return value;
  }

  private sinkTop(depth: number): true {
    this.peek(depth);
    this.stack.splice(-depth, 0, this.pop());
    return true;
  }

  private pushRegister(number: number): boolean {
    const value = dwarfRegister(this.context, number);
    return value !== undefined && this.push(value + readLeb128(this.reader, true));
  }

  private dereference(size: number): boolean {
    const bytes = this.context.memory.read(this.pop(), size);
    return (
      bytes.length === size && this.push(bytes.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n))
    );
  }
}

/** Exact over all 64 bits, which the reader's own is not. */
function readLeb128(reader: ByteReader, isSigned: boolean): bigint {
  let value = 0n;
  for (let bits = 0; ;) {
    const byte = reader.u8();
    value |= BigInt(byte & 0x7f) << BigInt(bits);
    bits = Math.min(bits + 7, 70);
    if (byte < 0x80) return isSigned ? BigInt.asIntN(bits, value) : value;
  }
}
