import type { Registers } from '../../model/cpu';
import type { UnwindInput, UnwindResult } from '../symbol-table';

/** The registers of a frame while its prologue is undone step by step. An unknown value spreads as undefined. */
export class FrameRestorer {
  private readonly restored: Registers = {};

  constructor(private readonly callee: UnwindInput) {}

  get(register: string): bigint | undefined {
    return (register in this.restored ? this.restored : this.callee.registers)[register];
  }

  /** `register = base + offset` */
  point(register: string, base: string, offset: number): void {
    this.restored[register] = this.sum(base, offset);
  }

  /** `register = [base + offset]` */
  load(register: string, base: string, offset: number): void {
    this.loadFrom(register, this.sum(base, offset));
  }

  loadFrom(register: string, address: bigint | undefined): void {
    this.restored[register] = address === undefined ? undefined : this.callee.memory.readUnsigned(address, 8);
  }

  sum(base: string, offset: number): bigint | undefined {
    const value = this.get(base);
    return value === undefined ? undefined : BigInt.asUintN(64, value + BigInt(offset));
  }

  result(instructionPointer: string, stackPointer: string): UnwindResult | undefined {
    const [address, stack] = [this.get(instructionPointer), this.get(stackPointer)];
    if (address === undefined || stack === undefined) return undefined;
    // Windows starts each thread with a return address of zero.
    return address === 0n ? { outermost: true } : { registers: { ...this.restored, [stackPointer]: stack } };
  }
}
