// The one interface behind which every symbol format sits. Offsets count from the module's load address.
import type { Cpu, Registers } from '../model/cpu';
import type { ProcessMemory } from '../model/memory';
import type { SourceRecord } from '../model/source-build';
import type { DataType, SymbolVariable } from './variables';

/** Lookups parse lazily, so any of them may throw a FormatError. */
export interface SymbolTable {
  /** The inlined calls at `offset`, innermost first, then the function that holds them. Empty if unknown. */
  framesAt(offset: number): SymbolFrame[];
  unwindRuleAt(offset: number): UnwindRule | undefined;
  /** Whether `offset` lies in code; undefined where the file cannot tell. Stack scans rely on it. */
  isCode?(offset: number): boolean | undefined;
  /** The module's own bytes, where the file holds them. The result is shorter, or empty, where they end. */
  readImage?(offset: number, length: number): Uint8Array;
  /** Like `readImage`, but only data that the program cannot have changed and the loader has not relocated. */
  readConstant?(offset: number, length: number): Uint8Array | undefined;
  /**
   * The variables in scope at `offset`: one list for each frame of `framesAt`, arguments first and inner
   * blocks last. Undefined where the file describes no variables.
   */
  variablesAt?(offset: number): SymbolVariable[][] | undefined;
  /** What is recorded of the source `file`, spelled as `framesAt(offset)` spells it. */
  sourceRecordAt?(offset: number, file: string): SourceRecord | undefined;
  /** The struct, class or union of this qualified name, for another module that only declares it. */
  typeNamed?(name: string): DataType | undefined;
  /** On 32-bit Windows, the bytes of arguments that the function at `offset` takes on the stack. */
  parameterSizeAt?(offset: number): number | undefined;
  /** The address that an ELF file was linked to load at. Logs count offsets in such a module from 0 instead. */
  readonly linkedAddress?: number;
  /** Sentences for the user on what is lacking, such as a `.dwo` file that was not found. Lookups may add more. */
  readonly notes?: readonly string[];
}

export interface SymbolFrame {
  /** Demangled and qualified. */
  function?: string;
  /** The offset at which the function starts; on the last frame only. */
  functionStart?: number;
  file?: string;
  line?: number;
  column?: number;
}

/** How to get from a frame to its caller. */
export interface UnwindRule {
  /** The caller was interrupted, as by a signal, so its address is no return address. */
  readonly interruptsCaller?: boolean;
  /** Undefined where the rule needs a register or memory that is not there. */
  unwind(callee: UnwindInput): UnwindResult | undefined;
}

export interface UnwindInput {
  readonly cpu: Cpu;
  readonly registers: Readonly<Registers>;
  readonly memory: ProcessMemory;
  readonly moduleBase: bigint;
  /** The frame stopped at an arbitrary instruction, not at a call; the rule was looked up at that very offset. */
  readonly interrupted: boolean;
  /** `parameterSizeAt` of the function that this frame called, or 0. */
  readonly calleeParameterSize: number;
  /** For rules that must search the stack. */
  isReturnAddress(address: bigint): boolean;
}

export type UnwindResult =
  /** The rule marks the outermost frame. */
  | { outermost: true }
  | {
      outermost?: false;
      /**
       * The caller's instruction and stack pointer, and each register that the rule restores. A register that
       * is present but undefined is lost. The walker carries over the callee-saved ones that are absent, and
       * strips pointer-authentication bits.
       */
      registers: Registers;
      /** The return address was searched for, not computed. */
      scanned?: boolean;
      /** The rule may leave out registers that the function saved, so those carried over are only guesses. */
      omitsSaves?: boolean;
    };
