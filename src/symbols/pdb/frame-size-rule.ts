// Unwinding x64 and arm64 without the executable. A procedure's S_FRAMEPROC gives the size of its frame, but
// not where registers are saved, nor how far a prologue or an epilogue has got.
import type { Cpu, Registers } from '../../model/cpu';
import { leafRule } from '../pe/leaf-rule';
import type { UnwindInput, UnwindResult, UnwindRule } from '../symbol-table';
import type { ProcedurePlace } from './compiland';
import { readFrameProcedure } from './frame-procedure';
import { S, type SymbolRecords } from './symbol-records';

const SAVED_ON_AMD64 = ['rbx', 'rbp', 'rsi', 'rdi', 'r12', 'r13', 'r14', 'r15'];
const ALL_LOST: Registers = Object.fromEntries(SAVED_ON_AMD64.map((register) => [register, undefined]));

export function frameSizeRule(
  cpu: Cpu | undefined,
  symbols: SymbolRecords,
  place: ProcedurePlace,
): UnwindRule | undefined {
  if (cpu !== 'amd64' && cpu !== 'arm64') return undefined;
  const { procedure, chunk, offset } = place;
  if (procedure.record.kind === S.THUNK32 || (chunk === 0 && offset === 0)) return leafRule(cpu);
  const layout = readFrameProcedure(cpu, symbols, procedure);
  const size = layout?.hasAlloca ? undefined : layout?.size;
  // On arm64 the chain of frame records does better than a size.
  if (cpu === 'arm64' || size === undefined) return size === 0 ? leafRule(cpu) : undefined;
  const { body } = procedure;
  const mayBeUnfinished = size > 0 && chunk === 0 && body && (offset < body.start || offset > body.end);
  return {
    unwind: (callee) =>
      callee.cpu !== cpu || (mayBeUnfinished && callee.interrupted) ? undefined : skipFrame(size, callee),
  };
}

function skipFrame(size: number, callee: UnwindInput): UnwindResult | undefined {
  const { rsp } = callee.registers;
  if (rsp === undefined) return undefined;
  const slot = rsp + BigInt(size);
  const rip = callee.memory.readUnsigned(slot, 8);
  if (rip === undefined || slot % 16n !== 8n || !callee.isReturnAddress(rip)) return undefined;
  // Even a function without a frame may have saved registers, in the space that its caller keeps for arguments.
  return { registers: { ...ALL_LOST, rip, rsp: slot + 8n } };
}
