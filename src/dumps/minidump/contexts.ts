// CPU contexts. Only their fixed start is read, so the XSAVE area that may follow makes no difference.
import type { ByteReader } from '../../io/byte-reader';
import { CPUS, type Cpu, type Registers } from '../../model/cpu';
import { FXSAVE_XMM_OFFSET, readFloatRegisters, readRegisters } from '../registers';
import type { DumpFile, Location } from './dump-file';

const LONGEST_FIXED_PART = 796;
const CONTEXT_CONTROL = 1;
const CONTEXT_INTEGER = 2;
const CONTEXT_CPU_MASK = 0xffff0000;
/** Breakpad's own arm64 layout, from before Windows had one. */
const CONTEXT_ARM64_OLD = 0x80000000;

const CPUS_BY_FLAG: ReadonlyMap<number, Cpu> = new Map([
  [0x00010000, 'x86'],
  [0x00200000, 'arm'],
  [0x40000000, 'arm'],
  [0x00400000, 'arm64'],
  [CONTEXT_ARM64_OLD, 'arm64'],
]);
const AMD64_FLAGS_OFFSET = 48;
const CONTEXT_AMD64 = 0x00100000;
const AMD64_CONTEXT_BYTES = 1232;

export const X86_ORDER = 'edi esi ebx edx ecx eax ebp eip - eflags esp';
export const AMD64_ORDER = 'rax rcx rdx rbx rsp rbp rsi rdi r8 r9 r10 r11 r12 r13 r14 r15 rip';

/** The flag which says that a context has float registers, and where. */
const FLOAT_AREAS = {
  x86: { flag: 0x20, offset: 204 + FXSAVE_XMM_OFFSET },
  amd64: { flag: 0x08, offset: 256 + FXSAVE_XMM_OFFSET },
  arm: { flag: 0x04, offset: 80 },
  arm64: { flag: 0x04, offset: 272 },
  oldArm64: { flag: 0x04, offset: 284 },
} as const;

/** The registers that a context with only `CONTEXT_CONTROL` holds. */
const CONTROL_REGISTERS = new Set('eip esp ebp rip rsp eflags pc sp fp lr cpsr'.split(' '));

export function readContext(dump: DumpFile, location: Location, cpu: Cpu): Registers | undefined {
  if (location.size === 0 || location.offset === 0) return undefined;
  return dump.attempt('thread contexts', () => parseContext(fixedPart(dump, location), cpu));
}

export function readFloatContext(dump: DumpFile, location: Location, cpu: Cpu): bigint[] | undefined {
  if (location.size === 0 || location.offset === 0) return undefined;
  return dump.attempt('thread contexts', () => {
    const context = fixedPart(dump, location);
    const flags = flagsOf(context, cpu);
    const { flag, offset } = FLOAT_AREAS[cpu === 'arm64' && flags & CONTEXT_ARM64_OLD ? 'oldArm64' : cpu];
    return flags & flag ? readFloatRegisters(context.data.subarray(offset), cpu) : undefined;
  });
}

/** For dumps with no system info. */
export function cpuOfContext(dump: DumpFile, location: Location): Cpu | undefined {
  return dump.attempt('thread contexts', () => {
    const context = fixedPart(dump, location);
    const cpuFlagAt = (offset: number): number => (context.seek(offset).u32() & CONTEXT_CPU_MASK) >>> 0;
    const isAmd64 = location.size >= AMD64_CONTEXT_BYTES && cpuFlagAt(AMD64_FLAGS_OFFSET) === CONTEXT_AMD64;
    return isAmd64 ? 'amd64' : CPUS_BY_FLAG.get(cpuFlagAt(0));
  });
}

export function parseContext(context: ByteReader, cpu: Cpu): Registers {
  const flags = flagsOf(context, cpu);
  const registers = allRegisters(context, cpu, flags);
  if ((flags & (CONTEXT_CONTROL | CONTEXT_INTEGER)) !== CONTEXT_CONTROL) return registers;
  return Object.fromEntries(Object.entries(registers).filter(([name]) => CONTROL_REGISTERS.has(name)));
}

function flagsOf(context: ByteReader, cpu: Cpu): number {
  return context.seek(cpu === 'amd64' ? AMD64_FLAGS_OFFSET : 0).u32();
}

function fixedPart(dump: DumpFile, { offset, size }: Location): ByteReader {
  return dump.at({ offset, size: Math.min(size, LONGEST_FIXED_PART) });
}

function allRegisters(context: ByteReader, cpu: Cpu, flags: number): Registers {
  switch (cpu) {
    case 'x86':
      return readRegisters(context.seek(156), 4, X86_ORDER);
    case 'amd64':
      return {
        ...readRegisters(context.seek(120), 8, AMD64_ORDER),
        ...readRegisters(context.seek(68), 4, 'eflags'),
      };
    case 'arm':
      return readRegisters(context.seek(4), 4, CPUS.arm.registers.join(' '));
    case 'arm64':
      return {
        ...readRegisters(context.seek(8), 8, CPUS.arm64.dwarfRegisters.join(' ')),
        ...readRegisters(context.seek(flags & CONTEXT_ARM64_OLD ? 272 : 4), 4, 'cpsr'),
      };
  }
}
