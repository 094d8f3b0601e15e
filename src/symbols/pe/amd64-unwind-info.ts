// Decodes x64's UNWIND_INFO.
import { ByteReader } from '../../io/byte-reader';
import type { ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { hex } from '../../model/hex';
import type { RuntimeFunction } from './runtime-function';

const UNW_FLAG_CHAININFO = 4;
const RUNTIME_FUNCTION_INDIRECT = 1;
const LOW_REGISTERS = ['rax', 'rcx', 'rdx', 'rbx', 'rsp', 'rbp', 'rsi', 'rdi'];

const UWOP = {
  PUSH_NONVOL: 0,
  ALLOC_LARGE: 1,
  ALLOC_SMALL: 2,
  SET_FPREG: 3,
  SAVE_NONVOL: 4,
  SAVE_NONVOL_FAR: 5,
  EPILOG: 6,
  SPARE_CODE: 7,
  SAVE_XMM128: 8,
  SAVE_XMM128_FAR: 9,
  PUSH_MACHFRAME: 10,
} as const;

export type Amd64Step =
  | { kind: 'push'; register: string }
  | { kind: 'allocate'; size: number }
  | { kind: 'set-frame'; register: string; offset: number }
  | { kind: 'save'; register: string; offset: number }
  | { kind: 'machine-frame'; hasErrorCode: boolean };

export interface Amd64UnwindInfo {
  begin: number;
  /** What the prologue does, last first. `end` is the offset from `begin` at which the step is complete. */
  steps: (Amd64Step & { end: number })[];
  /** The register that points `offset` bytes into the fixed part of the frame. */
  frame?: { register: string; offset: number };
}

/** By the number that instructions and unwind codes give it. */
export function amd64Register(number: number): string {
  return LOW_REGISTERS[number] ?? `r${number}`;
}

/** The entry's own unwind data, then that of each part of the function that ran before it. */
export function readUnwindChain(image: ByteSource, first: RuntimeFunction): Amd64UnwindInfo[] {
  const what = `the unwind data of the function at ${hex(first.begin)}`;
  const entryAt = (rva: number): RuntimeFunction => {
    const record = ByteReader.at(image, rva, 12, what);
    return { begin: record.u32(), end: record.u32(), unwindData: record.u32() };
  };
  const chain: Amd64UnwindInfo[] = [];
  for (let entry = first, depth = 0; depth < LIMITS.nesting; depth++) {
    if (entry.unwindData & RUNTIME_FUNCTION_INDIRECT) {
      chain.push({ begin: entry.begin, steps: [] });
      entry = entryAt(entry.unwindData - 1);
      continue;
    }
    const header = ByteReader.at(image, entry.unwindData, 4, what);
    const versionAndFlags = header.u8();
    const version = versionAndFlags & 7;
    if (version !== 1 && version !== 2) throw new FormatError(`${what} has the unknown version ${version}`);
    const slots = header.skip(1).u8();
    const frameByte = header.u8();
    const frame =
      frameByte & 15 ? { register: amd64Register(frameByte & 15), offset: frameByte & 0xf0 } : undefined;
    const codes = ByteReader.at(image, entry.unwindData + 4, slots * 2, what);
    const steps: Amd64UnwindInfo['steps'] = [];
    while (codes.remaining > 0) {
      const end = codes.u8();
      const step = readStep(codes, version, frame);
      if (step) steps.push({ ...step, end });
    }
    chain.push({ begin: entry.begin, steps, frame });
    if (!((versionAndFlags >> 3) & UNW_FLAG_CHAININFO)) return chain;
    entry = entryAt(entry.unwindData + 4 + (slots + (slots & 1)) * 2);
  }
  throw new FormatError(`${what} is chained without end`);
}

/** Undefined for a code that touches no general register. */
function readStep(
  codes: ByteReader,
  version: number,
  frame: Amd64UnwindInfo['frame'],
): Amd64Step | undefined {
  const byte = codes.u8();
  const info = byte >> 4;
  switch (byte & 15) {
    case UWOP.PUSH_NONVOL:
      return { kind: 'push', register: amd64Register(info) };
    case UWOP.ALLOC_LARGE:
      return { kind: 'allocate', size: info === 0 ? codes.u16() * 8 : codes.u32() };
    case UWOP.ALLOC_SMALL:
      return { kind: 'allocate', size: info * 8 + 8 };
    case UWOP.SET_FPREG:
      if (!frame) throw new FormatError(`${codes.what} sets a frame register without naming one`);
      return { kind: 'set-frame', ...frame };
    case UWOP.SAVE_NONVOL:
      return { kind: 'save', register: amd64Register(info), offset: codes.u16() * 8 };
    case UWOP.SAVE_NONVOL_FAR:
      return { kind: 'save', register: amd64Register(info), offset: codes.u32() };
    case UWOP.PUSH_MACHFRAME:
      return { kind: 'machine-frame', hasErrorCode: info === 1 };
    case UWOP.EPILOG:
      // Version 1 used this number to save half of an XMM register.
      codes.skip(version === 1 ? 2 : 0);
      return undefined;
    case UWOP.SAVE_XMM128:
      codes.skip(2);
      return undefined;
    case UWOP.SPARE_CODE:
    case UWOP.SAVE_XMM128_FAR:
      codes.skip(4);
      return undefined;
    default:
      throw new FormatError(`${codes.what} has the unknown code ${byte & 15}`);
  }
}
