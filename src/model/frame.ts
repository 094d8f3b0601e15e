import type { Registers } from './cpu';

/**
 * How a frame was found. The names are rust-minidump's.
 * `frame_pointer` covers the link register too; `prewalked` frames were read from text.
 */
export type FrameTrust = 'context' | 'cfi' | 'frame_pointer' | 'cfi_scan' | 'scan' | 'prewalked';

/**
 * One function on a stack. An inlined call is a frame of its own, listed just before the frame that holds
 * it and sharing that frame's address, module and registers.
 */
export interface Frame {
  trust: FrameTrust;
  /** Why the frame may be wrong, as a sentence for the user. */
  doubt?: string;
  inline?: boolean;
  /** The interrupted instruction, or the return address where `isReturnAddress` is set. */
  address?: bigint;
  /** The address lies after a call, so its symbols are those of the byte before. */
  isReturnAddress?: boolean;
  /** The module's file name. Logs may give one without listing the module. */
  module?: string;
  /** Index into `Crash.modules`. */
  moduleIndex?: number;
  /** `address` relative to the module's base. */
  moduleOffset?: number;
  function?: string;
  functionOffset?: number;
  /** The source path as the build or the log spelled it. */
  file?: string;
  line?: number;
  column?: number;
  /** Only the registers that unwinding really recovered. */
  registers?: Registers;
}
