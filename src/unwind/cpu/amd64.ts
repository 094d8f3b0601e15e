import type { Registers } from '../../model/cpu';
import type { OperatingSystem } from '../../model/crash';
import type { ProcessMemory } from '../../model/memory';
import { readRegisterBlock, type CallingConvention } from './convention';
import { X86 } from './x86';

const SYSTEM_V: CallingConvention = {
  ...X86,
  calleeSaved: ['rbx', 'rbp', 'r12', 'r13', 'r14', 'r15'],
  frameRecords: [{ register: 'rbp', savedPointer: 0, returnAddress: 8, topsFrame: true }],
};

export function amd64Convention(os: OperatingSystem | undefined): CallingConvention {
  switch (os) {
    case 'Windows NT':
      return {
        ...SYSTEM_V,
        calleeSaved: [...SYSTEM_V.calleeSaved, 'rsi', 'rdi'],
        // rbp is a general register here, or points into the middle of the frame.
        frameRecords: [],
        // The stack is aligned to 16 bytes before each call.
        isReturnSlot: (slot) => slot % 16n === 8n,
      };
    case 'Mac OS X':
    case 'iOS':
      return { ...SYSTEM_V, alwaysChained: true };
    default:
      return { ...SYSTEM_V, readSignalFrame: readLinuxSignalFrame };
  }
}

const SIGCONTEXT = 'r8 r9 r10 r11 r12 r13 r14 r15 rdi rsi rbp rbx rdx rax rcx rsp rip eflags'.split(' ');
const SIGCONTEXT_OFFSET = 40n;
const USER_CODE_SEGMENT = 0x33n;

/** A handler returns to the trampoline with the stack pointer at a `ucontext_t`, known here by its fixed fields. */
function readLinuxSignalFrame(memory: ProcessMemory, ucontext: bigint): Registers | undefined {
  const segments = ucontext + SIGCONTEXT_OFFSET + BigInt(SIGCONTEXT.length * 8);
  if (memory.readUnsigned(segments, 2) !== USER_CODE_SEGMENT) return undefined;
  const { flags = 8n, link } = readRegisterBlock(memory, ucontext, ['flags', 'link']);
  if (flags > 7n || link !== 0n) return undefined;
  const registers = readRegisterBlock(memory, ucontext + SIGCONTEXT_OFFSET, SIGCONTEXT);
  const ALWAYS_SET_FLAGS = 0x202n;
  const { eflags = 0n } = registers;
  return (eflags & ALWAYS_SET_FLAGS) === ALWAYS_SET_FLAGS && eflags < 1n << 22n ? registers : undefined;
}
