// CodeView's register numbers. Each names a whole register or a part of one.
import { toLittleEndian } from '../../io/little-endian';
import { CPUS, type Cpu } from '../../model/cpu';
import type { VariableFrame } from '../variables';

interface RegisterPart {
  /** A name of `CpuTraits.registers`, or the number of a vector register. */
  register: string | number;
  /** In bytes. */
  offset: number;
  size: number;
}

/** On x86, the frame's base that the FrameData program computes as `$T0`. */
export const VFRAME = 30006;

/** Registers of one size with consecutive numbers. */
type Run = [first: number, registers: readonly (string | number)[], size: number, offset?: number];

const vectors = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, index) => first + index);

function intelRuns(prefix: 'e' | 'r'): Run[] {
  const classic = ['ax', 'cx', 'dx', 'bx', 'sp', 'bp', 'si', 'di'].map((name) => prefix + name);
  return [
    [1, classic.slice(0, 4), 1],
    [5, classic.slice(0, 4), 1, 1],
    [9, classic, 2],
    [17, classic, 4],
    [154, vectors(0, 8), 16],
  ];
}

const { amd64, arm64 } = CPUS;
const NUMBERED = amd64.registers.slice(8, 16);
const RUNS: Partial<Record<Cpu, Run[]>> = {
  x86: intelRuns('e'),
  amd64: [
    ...intelRuns('r'),
    [252, vectors(8, 8), 16],
    [324, ['rsi', 'rdi', 'rbp', 'rsp'], 1],
    [328, amd64.registers.slice(0, 16), 8],
    [344, NUMBERED, 1],
    [352, NUMBERED, 2],
    [360, NUMBERED, 4],
  ],
  arm64: [
    [10, arm64.registers.slice(0, 31), 4],
    [50, arm64.registers.slice(0, 32), 8],
    [100, vectors(0, 32), 4],
    [140, vectors(0, 32), 8],
    [180, vectors(0, 32), 16],
  ],
};

export function registerPart(cpu: Cpu, number: number): RegisterPart | undefined {
  for (const [first, registers, size, offset = 0] of RUNS[cpu] ?? []) {
    const register = registers[number - first];
    if (register !== undefined) return { register, offset, size };
  }
  return undefined;
}

/** Undefined where the frame does not have the register. */
export function readRegister(
  frame: VariableFrame,
  { register, offset, size }: RegisterPart,
): number[] | undefined {
  const value = typeof register === 'string' ? frame.registers[register] : frame.floatRegisters?.[register];
  return value === undefined ? undefined : toLittleEndian(value >> BigInt(offset * 8), size);
}
