// The values on an expression's stack and their arithmetic. Results are bits, which the stack cuts to size.

export interface OperandType {
  /** A generic value is as wide as an address, and each operation says whether it has a sign. */
  kind: 'generic' | 'signed' | 'unsigned' | 'float';
  size: number;
}

export interface Operand {
  /** Never negative. */
  bits: bigint;
  type: OperandType;
}

type Signed = (bits: bigint) => bigint;
const shiftCount = (count: bigint): bigint => (count > 128n ? 128n : count);

const INTEGER: Partial<Record<number, (a: bigint, b: bigint, signed: Signed) => bigint | undefined>> = {
  0x1a: (a, b) => a & b,
  0x1b: (a, b, signed) => (b === 0n ? undefined : signed(a) / signed(b)),
  0x1c: (a, b) => a - b,
  0x1d: (a, b, signed) => (b === 0n ? undefined : signed(a) % signed(b)),
  0x1e: (a, b) => a * b,
  0x21: (a, b) => a | b,
  0x22: (a, b) => a + b,
  0x24: (a, b) => a << shiftCount(b),
  0x25: (a, b) => a >> shiftCount(b),
  0x26: (a, b, signed) => signed(a) >> shiftCount(b),
  0x27: (a, b) => a ^ b,
};
const [MOD, SHRA] = [0x1d, 0x26];

const FLOAT: Partial<Record<number, (a: number, b: number) => number>> = {
  0x1b: (a, b) => a / b,
  0x1c: (a, b) => a - b,
  0x1e: (a, b) => a * b,
  0x22: (a, b) => a + b,
};

const COMPARISONS: Partial<Record<number, (a: bigint | number, b: bigint | number) => boolean>> = {
  0x29: (a, b) => a === b,
  0x2a: (a, b) => a >= b,
  0x2b: (a, b) => a > b,
  0x2c: (a, b) => a <= b,
  0x2d: (a, b) => a < b,
  0x2e: (a, b) => a !== b,
};

export const isComparison = (opcode: number): boolean => opcode in COMPARISONS;
export const isBinary = (opcode: number): boolean => opcode in INTEGER || isComparison(opcode);

export function binary(opcode: number, first: Operand, second: Operand): bigint | undefined {
  const { type } = first;
  const [a, b] = [numberOf(first), numberOf(second)];
  if (a === undefined || b === undefined || typeof a !== typeof b) return undefined;
  const compare = COMPARISONS[opcode];
  if (compare) return BigInt(compare(a, b));
  if (type.kind === 'float') return floatBits(FLOAT[opcode]?.(Number(a), Number(b)), type);
  const hasSign = type.kind === 'signed' || opcode === SHRA || (type.kind === 'generic' && opcode !== MOD);
  return INTEGER[opcode]?.(first.bits, second.bits, (bits) =>
    hasSign ? BigInt.asIntN(8 * type.size, bits) : bits,
  );
}

export function isNegative(operand: Operand): boolean {
  return (numberOf(operand) ?? 0) < 0;
}

export function negated({ bits, type }: Operand): bigint {
  return type.kind === 'float' ? bits ^ (1n << BigInt(8 * type.size - 1)) : -bits;
}

/** The same number in another type. */
export function converted(operand: Operand, type: OperandType): bigint | undefined {
  const value = operand.type.kind === 'generic' ? operand.bits : numberOf(operand);
  if (value === undefined) return undefined;
  if (type.kind === 'float') return floatBits(Number(value), type);
  if (typeof value === 'bigint') return value;
  return Number.isFinite(value) ? BigInt(Math.trunc(value)) : undefined;
}

const scratch = new DataView(new ArrayBuffer(8));

function numberOf({ bits, type }: Operand): bigint | number | undefined {
  if (type.kind !== 'float') return type.kind === 'unsigned' ? bits : BigInt.asIntN(8 * type.size, bits);
  scratch.setBigUint64(0, bits, true);
  return type.size === 8
    ? scratch.getFloat64(0, true)
    : type.size === 4
      ? scratch.getFloat32(0, true)
      : undefined;
}

function floatBits(value: number | undefined, { size }: OperandType): bigint | undefined {
  if (value === undefined || (size !== 4 && size !== 8)) return undefined;
  if (size === 8) scratch.setFloat64(0, value, true);
  else scratch.setFloat32(0, value, true);
  return scratch.getBigUint64(0, true);
}
