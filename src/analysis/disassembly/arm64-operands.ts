// Capstone gives only text, so the operands are read back from it.
import type { Instruction, MemoryAccess } from './instruction';

const KINDS: [RegExp, Instruction['kind']][] = [
  [/^bl(?:r(?:a[ab]z?)?)?$/, 'call'],
  [/^(?:b(?:\.\w+)?|br(?:a[ab]z?)?|[ct]bn?z)$/, 'jump'],
  [/^ret(?:a[ab])?$/, 'return'],
  [/^(?:brk|udf|hlt)$/, 'trap'],
];
/** Stores, and the atomic operations that write as well as read. */
const WRITES_MEMORY = /^(?:st|cas|swp|ld(?:add|clr|eor|set|[su]max|[su]min))/;
const WRITES_NO_REGISTER = /^(?:st(?!l?x)|c?cm[pn]|tst|fc?cmp|prf)/;
const ALIASES: Partial<Record<string, string>> = { x29: 'fp', x30: 'lr' };

export function describeArm64(mnemonic: string, text: string): Partial<Instruction> {
  const kind = KINDS.find(([pattern]) => pattern.test(mnemonic))?.[1] ?? 'other';
  const [, inBrackets] = /\[((?:x\d+|sp|fp|lr)\b[^\]]*)\]/.exec(text) ?? [];
  const operands = text.split(/, (?![^[]*\])/);
  const first = registerOf(operands[0]);
  if (kind !== 'other') {
    const isIndirect = /^(?:bl?r|ret)/.test(mnemonic);
    const through = first ?? 'lr';
    return isIndirect
      ? { kind, operand: { register: through, bits: 64 } }
      : { kind, target: numberOf(operands.at(-1)) };
  }

  const access =
    inBrackets !== undefined && !mnemonic.startsWith('prf') ? accessOf(mnemonic, inBrackets) : undefined;
  const targets = WRITES_NO_REGISTER.test(mnemonic)
    ? []
    : operands.slice(0, /^ld\w*p/.test(mnemonic) ? 2 : 1);
  const writesBack = /\](?:!|, )/.test(text);
  return {
    accesses: access ? [access] : [],
    writes: [...targets.map(registerOf), writesBack ? access?.base : undefined].filter(
      (name) => name !== undefined,
    ),
    sets: first === undefined ? undefined : constantOf(mnemonic, first, operands.slice(1)),
  };
}

function constantOf(mnemonic: string, register: string, sources: string[]): Instruction['sets'] {
  const [base, value] = [registerOf(sources[0]), numberOf(sources.at(-1))];
  if (mnemonic === 'add' && sources.length === 2 && base && value !== undefined)
    return { register, base, value };
  if (!/^(?:adrp?|movz?)$/.test(mnemonic) || sources.length !== 1) return undefined;
  return base ? { register, base, value: 0n } : value === undefined ? undefined : { register, value };
}

/** `x0`, `x0, #8` or `x0, w1, sxtw #2`. */
function accessOf(mnemonic: string, inBrackets: string): MemoryAccess {
  const [baseText, offsetText, modifier = ''] = inBrackets.split(', ');
  const [base, index] = [registerOf(baseText), registerOf(offsetText)];
  const displacement = numberOf(offsetText) ?? 0n;
  const shift = numberOf(modifier.split(' ')[1]) ?? 0n;
  const extend = (value: bigint): bigint =>
    modifier.startsWith('sxtw')
      ? BigInt.asIntN(32, value)
      : modifier.startsWith('uxtw')
        ? BigInt.asUintN(32, value)
        : value;
  return {
    access: WRITES_MEMORY.test(mnemonic) ? 'write' : 'read',
    base,
    index,
    displacement,
    addressWith(registers) {
      const [start, count] = [base, index].map((name) => (name === undefined ? 0n : registers[name]));
      // Vector addressing scales by a length that a dump does not record.
      if (start === undefined || count === undefined || /mul vl|\bz\d/.test(inBrackets)) return undefined;
      return BigInt.asUintN(64, start + (extend(count) << shift) + displacement);
    },
  };
}

function registerOf(operand = ''): string | undefined {
  if (!/^(?:[xw]\d+|sp|fp|lr)$/.test(operand)) return undefined;
  const name = operand.replace(/^w/, 'x');
  return ALIASES[name] ?? name;
}

function numberOf(operand = ''): bigint | undefined {
  const [, sign, digits] = /^#(-?)(0x[\da-f]+|\d+)$/.exec(operand) ?? [];
  return digits === undefined ? undefined : BigInt(digits) * (sign ? -1n : 1n);
}
