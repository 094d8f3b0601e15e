// Decodes arm64's unwind codes. Each stands for one instruction of a prologue or an epilogue.
import { ByteReader } from '../../io/byte-reader';
import { FormatError } from '../../io/errors';
import { hex } from '../../model/hex';

export type Arm64Step =
  /** Stores the X registers of these numbers from `sp + offset` on, having lowered sp by `allocates`. */
  | { kind: 'store'; registers: number[]; offset: number; allocates: number }
  | { kind: 'set-frame'; offset: number }
  /** Divides this fragment's own instructions from those of the code that ran before it. */
  | { kind: 'end-of-fragment' }
  /** These take no instruction, and mean that the caller's address is not that of a call's return. */
  | { kind: 'machine-frame' | 'context' | 'resumes-caller' }
  /** The frame's size depends on the processor, or its layout on the kernel. */
  | { kind: 'unsupported' };

export const FP = 29;
export const LR = 30;
const SAVE_NEXT = 0xe6;
const END = 0xe4;

export const store = (registers: number[], offset: number): Arm64Step => ({
  kind: 'store',
  registers,
  offset,
  allocates: 0,
});
export const push = (registers: number[], allocates: number): Arm64Step => ({
  kind: 'store',
  registers,
  offset: 0,
  allocates,
});
export const allocate = (size: number): Arm64Step => push([], size);
/** An instruction that changes nothing that a stack walk needs. */
export const NOP = allocate(0);

/** The steps from byte `start` to the next `end` code. */
export function readArm64Steps(codes: Uint8Array, start: number, what: string): Arm64Step[] {
  const reader = new ByteReader(codes, what, start);
  const steps: Arm64Step[] = [];
  let followers = 0;
  while (reader.remaining > 0) {
    const code = reader.u8();
    if (code === END) break;
    if (code === SAVE_NEXT) {
      followers++;
      continue;
    }
    const step = readStep(code, reader);
    for (; followers > 0; followers--) steps.push(pairAfter(step, followers));
    steps.push(step);
  }
  return steps;
}

/** `save_next` stores the next pair in the next slot. After x28 come the floating-point registers. */
function pairAfter(step: Arm64Step, distance: number): Arm64Step {
  if (step.kind !== 'store') return NOP;
  const registers = step.registers.map((register) => register + 2 * distance);
  return store(registers.every((register) => register < FP) ? registers : [], step.offset + 16 * distance);
}

function readStep(code: number, reader: ByteReader): Arm64Step {
  if (code < 0x20) return allocate(code * 16);
  if (code < 0x40) return push([19, 20], (code & 0x1f) * 8);
  if (code < 0x80) return store([FP, LR], (code & 0x3f) * 8);
  if (code < 0xc0) return push([FP, LR], (code & 0x3f) * 8 + 8);
  if (code < 0xe0) return readTwoByteStep((code << 8) | reader.u8());
  switch (code) {
    case 0xe0:
      return allocate(((reader.u8() << 16) | (reader.u8() << 8) | reader.u8()) * 16);
    case 0xe1:
      return { kind: 'set-frame', offset: 0 };
    case 0xe2:
      return { kind: 'set-frame', offset: reader.u8() * 8 };
    case 0xe3:
    case 0xfc: // Signs lr; the walker strips signatures from every address.
      return NOP;
    case 0xe5:
      return { kind: 'end-of-fragment' };
    case 0xe7:
      return readAnyRegisterStep(reader.u8(), reader.u8());
    case 0xe8:
    case 0xeb:
      return { kind: 'unsupported' };
    case 0xe9:
      return { kind: 'machine-frame' };
    case 0xea:
      return { kind: 'context' };
    case 0xec:
      return { kind: 'resumes-caller' };
    default:
      throw new FormatError(`${reader.what} has the unknown code ${hex(code)}`);
  }
}

function readTwoByteStep(code: number): Arm64Step {
  const register = 19 + ((code >> 6) & 15);
  const offset = (code & 0x3f) * 8;
  const shortOffset = (code & 0x1f) * 8;
  if (code < 0xc800) return allocate((code & 0x7ff) * 16);
  if (code < 0xcc00) return store([register, register + 1], offset);
  if (code < 0xd000) return push([register, register + 1], offset + 8);
  if (code < 0xd400) return store([register], offset);
  if (code < 0xd600) return push([19 + ((code >> 5) & 15)], shortOffset + 8);
  if (code < 0xd800) return store([19 + 2 * ((code >> 6) & 7), LR], offset);
  // The rest store floating-point registers, so only their effect on sp counts.
  if (code < 0xda00) return NOP;
  if (code < 0xdc00) return allocate(offset + 8);
  if (code < 0xde00) return NOP;
  return code < 0xdf00 ? allocate(shortOffset + 8) : { kind: 'unsupported' };
}

function readAnyRegisterStep(which: number, where: number): Arm64Step {
  const bank = where >> 6;
  if (bank === 3) return NOP;
  const isPair = (which & 0x40) !== 0;
  const first = which & 0x1f;
  const registers = bank !== 0 ? [] : isPair ? [first, first + 1] : [first];
  const slot = where & 0x3f;
  return which & 0x20 ? push(registers, slot * 16 + 16) : store(registers, slot * (isPair ? 16 : 8));
}
