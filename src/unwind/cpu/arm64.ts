import { ByteReader } from '../../io/byte-reader';
import { CPUS, type Registers } from '../../model/cpu';
import type { OperatingSystem } from '../../model/crash';
import type { ProcessMemory } from '../../model/memory';
import { readRegisterBlock, type CallingConvention } from './convention';

/** The sizes of address space in use. Pointer authentication fills the bits above, and no dump says how many. */
const ADDRESS_BITS = [48, 47, 42, 39, 36];

export function arm64Convention(os: OperatingSystem | undefined): CallingConvention {
  const isApple = os === 'Mac OS X' || os === 'iOS';
  const isLinux = os === 'Linux' || os === 'Android';
  return {
    calleeSaved: ['x19', 'x20', 'x21', 'x22', 'x23', 'x24', 'x25', 'x26', 'x27', 'x28', 'fp'],
    frameRecords: [{ register: 'fp', savedPointer: 0, returnAddress: 8, topsFrame: isApple }],
    alwaysChained: isApple || os === 'Windows NT',
    codeAddress: (saved, isInModule) =>
      ADDRESS_BITS.map((bits) => BigInt.asUintN(bits, saved)).find(isInModule) ??
      BigInt.asUintN(isLinux ? 48 : 47, saved),
    longestCall: 4,
    followsCall: (saved, before) =>
      saved % 4n === 0n && (!before || isCall(new ByteReader(before, 'a call').u32())),
    readSignalFrame: isLinux ? readLinuxSignalFrame : undefined,
  };
}

function isCall(instruction: number): boolean {
  const isBl = instruction >>> 26 === 0x25;
  // BLR, and its authenticating forms BLRAA and BLRAB.
  return isBl || (instruction & 0xfefff000) >>> 0 === 0xd63f0000;
}

/** `siginfo_t` and the head of `ucontext_t` come before the fault address and the registers. */
const REGISTERS_OFFSET = 128n + 176n + 8n;
const FPSIMD_OFFSET = REGISTERS_OFFSET + 280n;
const FPSIMD_MAGIC = 0x46508001n;

function readLinuxSignalFrame(memory: ProcessMemory, frame: bigint): Registers | undefined {
  if (memory.readUnsigned(frame + FPSIMD_OFFSET, 4) !== FPSIMD_MAGIC) return undefined;
  return readRegisterBlock(memory, frame + REGISTERS_OFFSET, CPUS.arm64.registers);
}
