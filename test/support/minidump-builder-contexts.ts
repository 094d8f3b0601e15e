// CPU contexts, field by field as the Windows SDK and Breakpad declare them.
import { Bytes } from './minidump-builder-bytes';

export type BuilderCpu = 'x86' | 'amd64' | 'arm' | 'arm64' | 'arm64-old';
export type RegisterValues = Record<string, number | bigint>;

const series = (prefix: string, from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, index) => prefix + (from + index));

/** `parts` are the context flags that say which groups of registers are present. */
export function contextBytes(cpu: BuilderCpu, registers: RegisterValues, parts = 7) {
  const of = (...names: string[]) => names.map((name) => registers[name] ?? 0);
  const arm64 = of(...series('x', 0, 28), 'fp', 'lr', 'sp', 'pc');
  const out = new Bytes();
  switch (cpu) {
    case 'x86':
      out.u32(0x10000 | parts).zeros(6 * 4); // debug registers
      out.zeros(7 * 4 + 80 + 4).zeros(4 * 4); // floating point, segments
      out.u32(...of('edi', 'esi', 'ebx', 'edx', 'ecx', 'eax', 'ebp', 'eip', 'cs', 'eflags', 'esp', 'ss'));
      return out.zeros(512);
    case 'amd64':
      out.zeros(6 * 8).u32(0x100000 | parts, 0); // home slots, flags, mxcsr
      out.zeros(6 * 2).u32(...of('eflags'));
      out.zeros(6 * 8); // debug registers
      out.u64(...of('rax', 'rcx', 'rdx', 'rbx', 'rsp', 'rbp', 'rsi', 'rdi', ...series('r', 8, 15), 'rip'));
      return out.padTo(1232);
    case 'arm':
      return out.u32(0x40000006, ...of(...series('r', 0, 12), 'sp', 'lr', 'pc', 'cpsr')).padTo(368);
    case 'arm64':
      out.u32(0x400000 | parts, ...of('cpsr'));
      return out.u64(...arm64).padTo(912);
    case 'arm64-old':
      out.u64(0x80000006, ...arm64);
      return out.u32(...of('cpsr')).padTo(796);
  }
}
