// Finds, in arm64's packed or full unwind data, what has been done to the frame at one instruction.
import { ByteReader } from '../../io/byte-reader';
import type { ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { hex } from '../../model/hex';
import { readArm64Steps, type Arm64Step } from './arm64-codes';
import { expandPackedData } from './arm64-packed';
import type { RuntimeFunction } from './runtime-function';

const FLAG = { FULL: 0, PACKED: 1, PACKED_FRAGMENT: 2 } as const;
const WITHOUT_INSTRUCTION = new Set<Arm64Step['kind']>(['machine-frame', 'context', 'resumes-caller']);

interface UnwindData {
  prologue: Arm64Step[];
  /** The last one that can hold the instruction. Without a start, it ends where the function does. */
  epilogue?: { steps: Arm64Step[]; start?: number };
}

export function readArm64Length(image: ByteSource, unwindData: number): number {
  if ((unwindData & 3) !== FLAG.FULL) return ((unwindData >>> 2) & 0x7ff) * 4;
  return (ByteReader.at(image, unwindData, 4, 'the unwind data').u32() & 0x3ffff) * 4;
}

/** Whether the entry goes on with a frame that other code has built. */
export function isArm64Fragment(image: ByteSource, entry: RuntimeFunction): boolean {
  return readUnwindData(image, entry, 0).prologue.some((step) => step.kind === 'end-of-fragment');
}

/** The steps to undo when the instruction at `rva` is about to run. */
export function arm64StepsAt(image: ByteSource, entry: RuntimeFunction, rva: number): Arm64Step[] {
  const instruction = (rva - entry.begin) >> 2;
  const { prologue, epilogue } = readUnwindData(image, entry, instruction);
  const notYetRun = instructionCount(prologue) - instruction;
  if (notYetRun > 0) return skipInstructions(prologue, notYetRun);
  if (!epilogue) return prologue;
  const length = instructionCount(epilogue.steps);
  // The return follows the described instructions.
  const start = epilogue.start ?? (entry.end - entry.begin) / 4 - length - 1;
  const inside = instruction >= start && instruction <= start + length;
  return inside ? skipInstructions(epilogue.steps, instruction - start) : prologue;
}

function instructionCount(steps: Arm64Step[]): number {
  const end = steps.findIndex((step) => step.kind === 'end-of-fragment');
  return steps.slice(0, end < 0 ? undefined : end).filter((step) => !WITHOUT_INSTRUCTION.has(step.kind))
    .length;
}

function skipInstructions(steps: Arm64Step[], count: number): Arm64Step[] {
  let skipped = 0;
  return steps.filter((step) => WITHOUT_INSTRUCTION.has(step.kind) || skipped++ >= count);
}

function readUnwindData(image: ByteSource, entry: RuntimeFunction, instruction: number): UnwindData {
  const flag = entry.unwindData & 3;
  if (flag === FLAG.FULL) return readFullData(image, entry, instruction);
  const { prologue, epilogue } = expandPackedData(entry.unwindData);
  if (flag === FLAG.PACKED) return { prologue, epilogue: { steps: epilogue } };
  return { prologue: [{ kind: 'end-of-fragment' }, ...prologue] };
}

function readFullData(image: ByteSource, entry: RuntimeFunction, instruction: number): UnwindData {
  const what = `the unwind data of the function at ${hex(entry.begin)}`;
  let at = entry.unwindData;
  const take = (words: number): ByteReader => {
    const reader = ByteReader.at(image, at, words * 4, what);
    at += words * 4;
    return reader;
  };
  const header = take(1).u32();
  const version = (header >>> 18) & 3;
  if (version !== 0) throw new FormatError(`${what} has the unknown version ${version}`);
  const hasOneEpilogue = ((header >>> 21) & 1) === 1;
  const extension = header >>> 22 === 0 ? take(1) : undefined;
  const epilogueField = extension?.u16() ?? (header >>> 22) & 31;
  const codeWords = extension?.u8() ?? header >>> 27;
  const scopes = take(hasOneEpilogue ? 0 : epilogueField);
  const codes = take(codeWords).data;

  const prologue = readArm64Steps(codes, 0, what);
  if (hasOneEpilogue) return { prologue, epilogue: { steps: readArm64Steps(codes, epilogueField, what) } };
  let nearest: number | undefined;
  while (scopes.remaining > 0) {
    const scope = scopes.u32();
    if ((scope & 0x3ffff) <= instruction) nearest = scope;
  }
  if (nearest === undefined) return { prologue };
  return {
    prologue,
    epilogue: { start: nearest & 0x3ffff, steps: readArm64Steps(codes, nearest >>> 22, what) },
  };
}
