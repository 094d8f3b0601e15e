// The notes in which Linux and gdb describe the threads, the signal and the mapped files.
import type { ByteReader } from '../../io/byte-reader';
import { CPUS, type Cpu, type Registers } from '../../model/cpu';
import type { AddressRange } from '../../model/memory';
import { FXSAVE_XMM_OFFSET, readFloatRegisters, readRegisters } from '../registers';
import { byBase } from '../saved-memory';
import type { CoreFile } from './core-file';
import { readWord } from './elf-layout';

/** `user_regs_struct`. */
export const REGISTER_ORDER: Record<Cpu, string> = {
  x86: 'ebx ecx edx esi edi ebp eax - - - - - eip - eflags esp',
  amd64: 'r15 r14 r13 r12 rbp rbx r11 r10 r9 r8 rax rcx rdx rsi rdi - rip - eflags rsp',
  arm: CPUS.arm.registers.join(' '),
  arm64: CPUS.arm64.registers.join(' '),
};

const FLOAT_NOTES: Record<Cpu, { name: string; offset: number }> = {
  x86: { name: 'NT_PRXFPREG', offset: FXSAVE_XMM_OFFSET },
  amd64: { name: 'NT_FPREGSET', offset: FXSAVE_XMM_OFFSET },
  arm: { name: 'NT_ARM_VFP', offset: 0 },
  arm64: { name: 'NT_FPREGSET', offset: 0 },
};

export interface ThreadStatus {
  id: number;
  signal: number;
  context: Registers;
  floatRegisters?: bigint[];
}

interface SignalInfo {
  signal: number;
  code: number;
  /** For a fault. */
  address: bigint;
  /** For a signal that a process sent. */
  senderId: number;
}

interface ProcessStatus {
  id: number;
  parentId: number;
  /** At most 15 characters. */
  name: string;
  /** At most 79 characters. */
  commandLine: string;
}

export interface MappedFile extends AddressRange {
  path: string;
  fileOffset: bigint;
}

/** The thread that took the signal comes first. */
export function readThreadStatuses(core: CoreFile): ThreadStatus[] {
  const [idOffset, registersOffset] = core.wordSize === 8 ? [32, 112] : [24, 72];
  const { name, offset } = FLOAT_NOTES[core.cpu];
  const floats = core
    .notesByThread(name)
    .map((note) => note && readFloatRegisters(note.subarray(offset), core.cpu))
    .reverse();
  return core.read('NT_PRSTATUS', (note) => ({
    floatRegisters: floats.pop(),
    signal: note.seek(12).u16(),
    id: note.seek(idOffset).u32(),
    context: readRegisters(note.seek(registersOffset), core.wordSize, REGISTER_ORDER[core.cpu]),
  }));
}

/** The kernel writes one; gdb writes one for each thread, in the threads' order. */
export function readSignalInfos(core: CoreFile): SignalInfo[] {
  const unionOffset = core.wordSize === 8 ? 16 : 12;
  return core.read('NT_SIGINFO', (note) => ({
    signal: note.u32(),
    code: note.skip(4).i32(),
    address: readWord(note.seek(unionOffset), core.wordSize),
    senderId: note.seek(unionOffset).u32(),
  }));
}

export function readProcessStatus(core: CoreFile): ProcessStatus | undefined {
  // The fields before these differ in size from CPU to CPU, so count from the end.
  const parse = (note: ByteReader): ProcessStatus => ({
    id: note.seek(note.data.length - 112).u32(),
    parentId: note.u32(),
    name: note.skip(8).fixedString(16),
    commandLine: note.fixedString(80).trim(),
  });
  return core.read('NT_PRPSINFO', parse)[0];
}

/** Sorted by base. */
export function readMappedFiles(core: CoreFile): MappedFile[] {
  const parse = (note: ByteReader): MappedFile[] => {
    const [count, pageSize] = [Number(readWord(note, core.wordSize)), readWord(note, core.wordSize)];
    const table = note.take(count * 3 * core.wordSize);
    const word = (): bigint => readWord(table, core.wordSize);
    return Array.from({ length: count }, () => {
      const [base, end, page] = [word(), word(), word()];
      return { base, size: Number(end - base), fileOffset: page * pageSize, path: note.cString() };
    });
  };
  return (core.read('NT_FILE', parse)[0] ?? []).filter(({ size }) => size > 0).sort(byBase);
}
