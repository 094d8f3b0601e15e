import { CPUS, type Cpu, type CpuTraits, type Registers } from '../model/cpu';
import type { OperatingSystem } from '../model/crash';
import type { FrameTrust } from '../model/frame';
import type { ProcessMemory } from '../model/memory';
import type { CodeMap, ModuleLocation } from './code-map';
import { amd64Convention } from './cpu/amd64';
import { armConvention } from './cpu/arm';
import { arm64Convention } from './cpu/arm64';
import type { CallingConvention } from './cpu/convention';
import { X86 } from './cpu/x86';

/** A physical frame during a walk. */
export interface StackFrame {
  trust: FrameTrust;
  instruction: bigint;
  location: ModuleLocation | undefined;
  stackPointer: bigint;
  /** Includes the instruction and the stack pointer. */
  registers: Registers;
  /** The registers that are good enough to walk on with, but not to show. */
  guessed: readonly string[];
  /** Stopped at an arbitrary instruction, not in a call. */
  interrupted: boolean;
  /** The bytes of stack arguments that this frame passed to its callee. */
  calleeParameterSize: number;
  doubt?: string;
}

/** A way to find a frame's caller. Undefined means that this way cannot tell. */
export type UnwindMethod = (machine: Machine, callee: StackFrame) => StackFrame | 'outermost' | undefined;

const CONVENTIONS: Record<Cpu, (os: OperatingSystem | undefined) => CallingConvention> = {
  x86: () => X86,
  amd64: amd64Convention,
  arm: armConvention,
  arm64: arm64Convention,
};

/** No OS maps code this low; what points here is a small number or an offset from null. */
const LOWEST_CODE_ADDRESS = 0x1000n;

const NONE_GUESSED: readonly string[] = [];

/** The crashed process as the unwind methods see it. */
export class Machine {
  readonly traits: CpuTraits;
  readonly convention: CallingConvention;
  readonly wordSize: bigint;

  constructor(
    readonly cpu: Cpu,
    readonly os: OperatingSystem | undefined,
    readonly memory: ProcessMemory,
    readonly code: CodeMap,
  ) {
    this.traits = CPUS[cpu];
    this.convention = CONVENTIONS[cpu](os);
    this.wordSize = BigInt(this.traits.pointerSize);
  }

  readWord(address: bigint): bigint | undefined {
    return this.memory.readUnsigned(address, this.traits.pointerSize);
  }

  codeAddress(saved: bigint): bigint {
    return this.convention.codeAddress(saved, (address) => this.code.locate(address) !== undefined);
  }

  /** A frame that takes `registers` for its own, if they hold an instruction and a stack pointer. */
  frame(
    trust: FrameTrust,
    registers: Registers,
    { guessed = NONE_GUESSED, interrupted = false, doubt }: Partial<StackFrame> = {},
  ): StackFrame | undefined {
    const saved = registers[this.traits.instructionPointer];
    const stackPointer = registers[this.traits.stackPointer];
    if (saved === undefined || stackPointer === undefined) return undefined;
    const instruction = trust === 'context' ? saved : this.codeAddress(saved);
    registers[this.traits.instructionPointer] = instruction;
    // A caller is looked up inside its call, since the return address may be in the next line or function.
    const location = this.code.locate(interrupted ? instruction : instruction - 1n);
    return {
      trust,
      instruction,
      location,
      stackPointer,
      registers,
      guessed,
      interrupted,
      calleeParameterSize: 0,
      doubt,
    };
  }

  /** The callee's values of the registers that it must give back unchanged. */
  preserved(callee: StackFrame): Registers {
    const registers: Registers = {};
    for (const name of this.convention.calleeSaved) {
      if (callee.registers[name] !== undefined) registers[name] = callee.registers[name];
    }
    return registers;
  }

  /** Whether nothing speaks against running code at `address`. Generated code lies outside every module. */
  mayBeCode(address: bigint): boolean {
    if (address < LOWEST_CODE_ADDRESS || this.code.isExecutable(address) === false) return false;
    if (this.code.locate(address) || this.code.isExecutable(address)) return true;
    return this.memory.mappings.length === 0 && address < 1n << 48n;
  }

  /** Whether a word looks like a return address into a module, by every test that the known code allows. */
  isReturnAddress(saved: bigint): boolean {
    const address = this.codeAddress(saved);
    const call = this.code.locate(address - 1n);
    const headerSize = this.os === 'Windows NT' ? 0x400 : 0x100;
    if (!call || call.offset < headerSize || this.code.isExecutable(address - 1n) === false) return false;
    if (this.code.tableOf(call)?.isCode?.(call.offset) === false) return false;
    const { longestCall } = this.convention;
    const before = this.code.readCode(address - BigInt(longestCall), longestCall);
    if (!this.convention.followsCall(saved, before)) return false;
    // Stacks are full of pointers to functions.
    return before !== undefined || this.code.functionStart(address) !== address;
  }
}
