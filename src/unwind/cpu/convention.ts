import type { Registers } from '../../model/cpu';
import type { ProcessMemory } from '../../model/memory';

/** Where a function that keeps a frame pointer saves its caller's, relative to its own. */
export interface FrameRecordLayout {
  register: string;
  savedPointer: number;
  returnAddress: number;
  /** False where the record need not be at the top of the frame, so the caller's stack pointer is a guess. */
  topsFrame: boolean;
}

/** How functions call each other on one CPU under one OS. */
export interface CallingConvention {
  /** The registers that a function gives back as it found them. */
  calleeSaved: readonly string[];
  /** Tried in order. */
  frameRecords: readonly FrameRecordLayout[];
  /** Every function with a caller on the stack keeps a frame record. */
  alwaysChained: boolean;
  /** A saved return address without the bits that are not address: Thumb's, or pointer authentication. */
  codeAddress(saved: bigint, isInModule: (address: bigint) => boolean): bigint;
  /** How many bytes before a return address `followsCall` needs. */
  longestCall: number;
  /** Whether `saved` could be a return address, given the bytes before it where they are known. */
  followsCall(saved: bigint, before: Uint8Array | undefined): boolean;
  /** Whether a call could have left its return address at this place on the stack. */
  isReturnSlot?(slot: bigint): boolean;
  /** The registers that the kernel saved when it delivered a signal, if `stackPointer` is at such a frame. */
  readSignalFrame?(memory: ProcessMemory, stackPointer: bigint): Registers | undefined;
}

/** Reads consecutive 64-bit words into the named registers. */
export function readRegisterBlock(memory: ProcessMemory, start: bigint, names: readonly string[]): Registers {
  return Object.fromEntries(
    names.map((name, index) => [name, memory.readUnsigned(start + BigInt(index * 8), 8)]),
  );
}
