export type Cpu = 'x86' | 'amd64' | 'arm' | 'arm64';

/** Values by the names in `CpuTraits.registers`. A register whose value is not known is absent. */
export type Registers = Partial<Record<string, bigint>>;

export interface CpuTraits {
  readonly pointerSize: 4 | 8;
  readonly instructionPointer: string;
  readonly stackPointer: string;
  readonly framePointer: string;
  readonly linkRegister?: string;
  /** The general registers, in display order. */
  readonly registers: readonly string[];
  /** Names by DWARF register number. */
  readonly dwarfRegisters: readonly string[];
}

const names = (list: string): string[] => list.split(' ');
const numbered = (prefix: string, from: number, to: number): string[] =>
  Array.from({ length: to - from + 1 }, (_, index) => `${prefix}${from + index}`);

const ARM_REGISTERS = [...numbered('r', 0, 12), 'sp', 'lr', 'pc'];
const ARM64_REGISTERS = [...numbered('x', 0, 28), 'fp', 'lr', 'sp', 'pc'];

export const CPUS: Readonly<Record<Cpu, CpuTraits>> = {
  x86: {
    pointerSize: 4,
    instructionPointer: 'eip',
    stackPointer: 'esp',
    framePointer: 'ebp',
    registers: names('eax ebx ecx edx esi edi ebp esp eip eflags'),
    dwarfRegisters: names('eax ecx edx ebx esp ebp esi edi eip eflags'),
  },
  amd64: {
    pointerSize: 8,
    instructionPointer: 'rip',
    stackPointer: 'rsp',
    framePointer: 'rbp',
    registers: [...names('rax rbx rcx rdx rsi rdi rbp rsp'), ...numbered('r', 8, 15), 'rip', 'eflags'],
    dwarfRegisters: [...names('rax rdx rcx rbx rsi rdi rbp rsp'), ...numbered('r', 8, 15), 'rip'],
  },
  arm: {
    pointerSize: 4,
    instructionPointer: 'pc',
    stackPointer: 'sp',
    framePointer: 'r11',
    linkRegister: 'lr',
    registers: [...ARM_REGISTERS, 'cpsr'],
    dwarfRegisters: ARM_REGISTERS,
  },
  arm64: {
    pointerSize: 8,
    instructionPointer: 'pc',
    stackPointer: 'sp',
    framePointer: 'fp',
    linkRegister: 'lr',
    registers: [...ARM64_REGISTERS, 'cpsr'],
    dwarfRegisters: ARM64_REGISTERS,
  },
};
