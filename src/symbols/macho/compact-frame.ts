// Compact encodings describe a function's body only. A thread that stopped in a prologue or an epilogue, as
// after a stack overflow, is unwound by reading ahead in the code until the shape of the frame shows.
import type { FrameRow, RegisterRule } from '../dwarf/frame-program';

/** The code from a module offset on. */
export type ReadCode = (offset: number, length: number) => Uint8Array;

export interface CompactCpu {
  /** The mode whose encoding is an offset into `__eh_frame`. */
  dwarfMode: number;
  returnAddressRegister: number;
  /** Undefined for a function without unwind information. */
  bodyRow(encoding: number, functionStart: number, readCode: ReadCode): FrameRow | undefined;
  interruptedRow(body: FrameRow, offset: number, readCode: ReadCode): FrameRow;
}

export const modeOf = (encoding: number): number => (encoding >>> 24) & 0xf;

/** `saved` has DWARF register numbers, each with its slot's distance from the canonical frame address. */
export function frameRow(register: number, offset: number, saved: Iterable<[number, number]>): FrameRow {
  const rules = [...saved].map(([number, at]): [number, RegisterRule] => [
    number,
    { kind: 'offset', offset: at },
  ]);
  return { cfa: { register, offset }, registers: new Map(rules) };
}

/** As `frameRow`, for slots that count from the present stack pointer. */
export function rowAtReturn(stackPointer: number, frameSize: number, loaded: Map<number, number>): FrameRow {
  return frameRow(
    stackPointer,
    frameSize,
    [...loaded].map(([number, at]) => [number, at - frameSize]),
  );
}
