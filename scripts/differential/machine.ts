// Runs disassembled x64 and arm64 code far enough to know where each value that the caller cares for is.
// It shares nothing with the unwinder: what it does not model just spoils its destination register.
import type { Instruction } from './llvm';

export class Machine {
  constructor(
    readonly registers = new Map<string, bigint>(),
    readonly memory = new Map<bigint, bigint>(),
  ) {}

  copy() {
    return new Machine(new Map(this.registers), new Map(this.memory));
  }

  /** Undefined stands for a value that cannot be known. */
  get(register: string, offset = 0n) {
    const value = this.registers.get(register);
    return value === undefined ? undefined : value + offset;
  }

  set(register: string, value?: bigint) {
    if (value === undefined) this.registers.delete(register);
    else this.registers.set(register, value);
  }

  load(address?: bigint) {
    return address === undefined ? undefined : this.memory.get(address);
  }

  store(address: bigint | undefined, value?: bigint) {
    if (address === undefined) return;
    if (value === undefined) this.memory.delete(address);
    else this.memory.set(address, value);
  }
}

interface Flow {
  kind: 'next' | 'call' | 'branch' | 'jump' | 'stop';
  target?: number;
}

interface Processor {
  objdumpOptions: string[];
  saved: string[];
  /** Sets up the first instruction of a function that will return to `returnAddress` with `stack`. */
  enter(machine: Machine, returnAddress: bigint, stack: bigint): void;
  run(machine: Machine, instruction: Instruction): Flow;
}

const numberOf = (text = '0') => (text.startsWith('-') ? -BigInt(text.slice(1)) : BigInt(text));
const numbered = (prefix: string, from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, at) => prefix + (from + at));
const targetOf = (operands: string) => Number(/(?:^|, )(0x\w+)(?: <.*)?$/.exec(operands)?.[1]) || undefined;
const minus = (a?: bigint, b?: bigint) => (a === undefined || b === undefined ? undefined : a - b);

function amd64Whole(register: string) {
  const [, high, low] = /^(r\d+)[dwb]?$|^[re]?([abcd](?=[xlh]$)|si|di|bp|sp)[xlh]?$/.exec(register) ?? [];
  return high ?? (low && `r${low}${low.length === 1 ? 'x' : ''}`);
}

export const AMD64: Processor = {
  objdumpOptions: ['--x86-asm-syntax=intel'],
  saved: ['rbx', 'rbp', 'rsi', 'rdi', ...numbered('r', 12, 15)],
  enter(machine, returnAddress, stack) {
    machine.set('rsp', stack - 8n);
    machine.store(stack - 8n, returnAddress);
  },
  run(machine, { mnemonic, operands }) {
    const [first, second = ''] = operands.replace(/\s*#.*/, '').split(', ');
    const addressOf = (operand: string) => {
      const [, base, sign, offset] = /\[(\w+)(?: ([+-]) (0x\w+|\d+))?\]$/.exec(operand) ?? [];
      return machine.get(base, numberOf(offset) * (sign === '-' ? -1n : 1n));
    };
    const valueOf = (operand: string) =>
      /^-?\d/.test(operand)
        ? numberOf(operand)
        : operand.startsWith('qword')
          ? machine.load(addressOf(operand))
          : machine.get(operand);
    const whole = amd64Whole(first);

    if (/^(?:ret|int3?|ud2|iretq)$/.test(mnemonic) || (mnemonic === 'rep' && first.startsWith('ret')))
      return { kind: 'stop' };
    if (mnemonic.startsWith('j'))
      return { kind: mnemonic === 'jmp' ? 'jump' : 'branch', target: targetOf(operands) };
    if (mnemonic === 'call') {
      // __chkstk keeps every register, and a constant in rax is only ever used after that call.
      if ((machine.get('rax') ?? 0n) > 2n ** 31n) machine.set('rax');
      return { kind: 'call', target: targetOf(operands) };
    }
    if (mnemonic.startsWith('push')) {
      machine.store(machine.get('rsp', -8n), machine.get(first));
      machine.set('rsp', machine.get('rsp', -8n));
    } else if (mnemonic.startsWith('pop') && mnemonic !== 'popcnt') {
      machine.set(first, machine.load(machine.get('rsp')));
      machine.set('rsp', machine.get('rsp', 8n));
    } else if (mnemonic === 'leave') {
      machine.set('rsp', machine.get('rbp', 8n));
      machine.set('rbp', machine.load(machine.get('rbp')));
    } else if (mnemonic === 'mov' && first.startsWith('qword'))
      machine.store(addressOf(first), valueOf(second));
    else if (!whole || /^(?:cmp|test|bt)$/.test(mnemonic)) return { kind: 'next' };
    else if (mnemonic === 'mov' && (whole === first || first === 'eax')) machine.set(whole, valueOf(second));
    else if (whole !== first) machine.set(whole);
    else if (mnemonic === 'lea') machine.set(whole, addressOf(second));
    else if (mnemonic === 'sub') machine.set(whole, minus(machine.get(whole), valueOf(second)));
    else if (mnemonic === 'add') machine.set(whole, minus(machine.get(whole), minus(0n, valueOf(second))));
    else machine.set(whole);
    return { kind: 'next' };
  },
};

const arm64Name = (register: string) => ({ x29: 'fp', x30: 'lr' })[register] ?? register;
const arm64Whole = (register: string) => arm64Name(register.replace(/^w/, 'x'));

export const ARM64: Processor = {
  objdumpOptions: [],
  saved: [...numbered('x', 19, 28), 'fp'],
  enter(machine, returnAddress, stack) {
    machine.set('sp', stack);
    machine.set('lr', returnAddress);
  },
  run(machine, { mnemonic, operands: commented }) {
    const operands = commented.replace(/\s*\/\/.*/, '');
    if (/^(?:ret\w*|brk|udf|<unknown>)$/.test(mnemonic)) return { kind: 'stop' };
    if (mnemonic === 'b' || mnemonic === 'br') return { kind: 'jump', target: targetOf(operands) };
    if (/^(?:b\.|[ct]bn?z)/.test(mnemonic)) return { kind: 'branch', target: targetOf(operands) };
    if (mnemonic === 'bl' || mnemonic === 'blr') {
      machine.set('lr');
      machine.set('x0');
      return { kind: 'call', target: targetOf(operands) };
    }
    const access = /^(.*), \[(\w+)(?:, #(-?\w+))?\](!?)(?:, #(-?\w+))?$/.exec(operands);
    if (access && /^(?:ld|st)(?:p|r|ur)$/.test(mnemonic)) {
      const [, list, baseName, offset, writesBack, after] = access;
      const base = arm64Name(baseName);
      const address = machine.get(base, numberOf(offset));
      if (writesBack || after) machine.set(base, machine.get(base, numberOf(after ?? offset)));
      list.split(', ').forEach((register, slot) => {
        const at = register.startsWith('x') ? minus(address, BigInt(-8 * slot)) : undefined;
        if (mnemonic.startsWith('st')) machine.store(at, machine.get(arm64Name(register)));
        else machine.set(arm64Whole(register), machine.load(at));
      });
      return { kind: 'next' };
    }
    const [first, second = '', third = '', shift = ''] = operands.split(', ');
    const valueOf = (operand: string) =>
      operand.startsWith('#') ? numberOf(operand.slice(1)) : machine.get(arm64Name(operand));
    if (mnemonic === 'mov') machine.set(arm64Whole(first), valueOf(second));
    else if ((mnemonic === 'add' || mnemonic === 'sub') && /^$|^lsl/.test(shift)) {
      const amount = valueOf(third);
      const signed = amount && (amount << numberOf(shift.slice(5) || '0')) * (mnemonic === 'add' ? -1n : 1n);
      machine.set(arm64Whole(first), minus(valueOf(second), signed));
    } else if (!/^(?:st|c?cm[pn]|tst|prfm)/.test(mnemonic)) machine.set(arm64Whole(first));
    return { kind: 'next' };
  },
};
