// Compact encodings describe a function's body only. A thread that stopped outside it, as on a stack overflow
// or in a check before the prologue, is unwound by reading ahead in the code until the frame's shape shows.
import type { FrameRow, RegisterRule } from '../dwarf/frame-program';

export const LOOK_AHEAD_INSTRUCTIONS = 128;

/** The code around one entry of the table, by module offsets. */
export interface FunctionCode {
  start: number;
  read(offset: number, length: number): Uint8Array;
  holds(offset: number): boolean;
}

export interface CompactCpu {
  /** The mode whose encoding is an offset into `__eh_frame`. */
  dwarfMode: number;
  returnAddressRegister: number;
  /** Undefined for a function without unwind information. */
  bodyRow(encoding: number, code: FunctionCode): FrameRow | undefined;
  interruptedRow(body: FrameRow, offset: number, code: FunctionCode): FrameRow;
}

export const modeOf = (encoding: number): number => (encoding >>> 24) & 0xf;

/** `saved` has DWARF register numbers, each with its slot's distance from the canonical frame address. */
export function frameRow(register: number, offset: number, saved: [number, number][]): FrameRow {
  const rules = saved.map(([number, at]): [number, RegisterRule] => [number, { kind: 'offset', offset: at }]);
  return { cfa: { register, offset }, registers: new Map(rules) };
}

/** What the instructions ahead do to the stack. Slots count from where the stack pointer is now. */
export class StackEffects {
  moved = 0;
  /** The registers that get their values from slots which are filled already. */
  readonly loaded = new Map<number, number>();
  /** The slots that are yet to be filled, each with the slot that its value will have come from. */
  private readonly stored = new Map<number, number | undefined>();

  constructor(private readonly stackPointer: number) {}

  store(register: number, slot: number): void {
    this.stored.set(slot, this.loaded.get(register));
  }

  load(register: number, slot: number): void {
    const from = this.stored.has(slot) ? this.stored.get(slot) : slot;
    if (from === undefined) this.loaded.delete(register);
    else this.loaded.set(register, from);
  }

  /** The row, given that the canonical frame address lies `above` where the stack pointer has moved to. */
  row(above: number): FrameRow {
    const size = this.moved + above;
    return frameRow(
      this.stackPointer,
      size,
      [...this.loaded].map(([register, slot]) => [register, slot - size]),
    );
  }
}
