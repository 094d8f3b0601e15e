// A signal handler returns to a stub that calls `rt_sigreturn`. Where that stub has no full unwind rule, as in
// arm64's vdso and in musl, it is known by its instructions, and the kernel's signal frame has the registers.
import { hasMagic } from '../../io/byte-source';
import { CPUS, type Cpu, type Registers } from '../../model/cpu';
import type { ImageLayout } from '../dwarf/image-layout';
import type { UnwindRule } from '../symbol-table';

interface SignalFrame {
  stub: string;
  /** From the stack pointer in the stub to the saved registers. */
  registersOffset: bigint;
  registers: readonly string[];
}

const SIGNAL_FRAMES: Partial<Record<Cpu, SignalFrame>> = {
  amd64: {
    // mov $15, %rax; syscall
    stub: '\x48\xc7\xc0\x0f\x00\x00\x00\x0f\x05',
    registersOffset: 40n,
    registers: 'r8 r9 r10 r11 r12 r13 r14 r15 rdi rsi rbp rbx rdx rax rcx rsp rip'.split(' '),
  },
  arm64: {
    // mov x8, #139; svc #0
    stub: '\x68\x11\x80\xd2\x01\x00\x00\xd4',
    registersOffset: 312n,
    registers: CPUS.arm64.dwarfRegisters,
  },
};

/** `address` is the stub's start, or just before it as callers are looked up. */
export function signalReturnRuleAt(
  layout: ImageLayout,
  cpu: Cpu | undefined,
  address: number,
): UnwindRule | undefined {
  const frame = cpu && SIGNAL_FRAMES[cpu];
  if (!frame) return undefined;
  const code = layout.read(address, frame.stub.length + 1);
  if (!hasMagic(code, frame.stub) && !hasMagic(code, frame.stub, 1)) return undefined;
  const { stackPointer, instructionPointer } = CPUS[cpu];
  return {
    interruptsCaller: true,
    unwind({ registers: callee, memory }) {
      const sp = callee[stackPointer];
      if (sp === undefined) return undefined;
      const registers: Registers = {};
      frame.registers.forEach((name, at) => {
        registers[name] = memory.readUnsigned(sp + frame.registersOffset + 8n * BigInt(at), 8);
      });
      const isKnown = registers[stackPointer] !== undefined && registers[instructionPointer] !== undefined;
      return isKnown ? { registers } : undefined;
    },
  };
}
