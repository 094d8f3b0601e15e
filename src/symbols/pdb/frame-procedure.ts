// S_FRAMEPROC: the size of a procedure's frame, and the registers from which its variables count.
import type { Cpu } from '../../model/cpu';
import { VFRAME } from './registers';
import { S, type Procedure, type SymbolRecords } from './symbol-records';

export interface FrameProcedure {
  /** The bytes of locals and saved registers. On x86 and x64 they lie below the return address. */
  size: number;
  hasAlloca: boolean;
  /** CodeView register numbers. MSVC gives none on arm64. */
  localBase?: number;
  argumentBase?: number;
}

/** By a two-bit code: none, the stack pointer, the frame pointer, and the base of a realigned frame. */
const BASES: Partial<Record<Cpu, (number | undefined)[]>> = {
  x86: [undefined, VFRAME, 22, 20],
  amd64: [undefined, 335, 334, 341],
  arm64: [undefined, 81, 79, 69],
};

export function readFrameProcedure(
  cpu: Cpu,
  symbols: SymbolRecords,
  procedure: Procedure,
): FrameProcedure | undefined {
  const [offset] = symbols.childrenOf(procedure.record.offset, [S.FRAMEPROC]);
  if (offset === undefined) return undefined;
  const { body } = symbols.at(offset);
  const size = body.u32() + body.skip(8).u32();
  const flags = body.skip(6).u32();
  const [localBase, argumentBase] = [14, 16].map((bit) => BASES[cpu]?.[(flags >> bit) & 3]);
  return { size, hasAlloca: (flags & 1) !== 0, localBase, argumentBase };
}
