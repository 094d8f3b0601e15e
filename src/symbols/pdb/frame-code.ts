// What the machine code of x86 and x64 tells about a frame, where the records are silent.
import { ByteReader } from '../../io/byte-reader';
import type { PeImage } from '../pe/image';
import type { UnwindInput } from '../symbol-table';

/** Room for a pop of every register, or for the stores that open a prologue. */
const CODE_BYTES = 64;

/** From the executable, or else from the dump, which as a rule has the code around each thread's instruction. */
export function codeAt(
  image: PeImage | undefined,
  { memory, moduleBase }: Pick<UnwindInput, 'memory' | 'moduleBase'>,
  rva: number,
): Uint8Array {
  const code = image?.mapped.read(rva, CODE_BYTES);
  return code?.length ? code : memory.read(moduleBase + BigInt(rva), CODE_BYTES);
}

const isPop = (opcode: number | undefined): boolean =>
  opcode !== undefined && opcode >= 0x58 && opcode <= 0x5f;
const RETURNS = [0xc2, 0xc3];
const JUMPS = [0xe9, 0xeb];

/** Whether only pops and an exit are left, so that the frame is gone. `code` starts one byte early. */
export function isInEpilogue(code: Uint8Array, hasRex: boolean): boolean {
  for (let at = 1; at < code.length; at++) {
    const opcode = code[at] ?? 0;
    if (RETURNS.includes(opcode)) return true;
    if (JUMPS.includes(opcode) || (opcode === 0xff && code[at + 1] === 0x25)) return isPop(code[at - 1]);
    const isPrefix = opcode === 0xf2 || opcode === 0xf3 || (hasRex && opcode === 0x41);
    if (!isPrefix && !isPop(opcode)) return false;
  }
  return false;
}

/** rcx, rdx, r8 and r9, as instructions number them. */
const ARGUMENT_REGISTERS = [1, 2, 8, 9];
const RSP = 4;
const [MOVE_BYTE_TO, MOVE_TO, MOVE_FROM, MOVE_FLOAT_TO] = [0x88, 0x89, 0x8b, 0x0f11];

/**
 * Which of x64's four register arguments a function saves in the slots that its caller keeps for them.
 * MSVC does that before anything else, through rsp or a copy of it.
 */
export function savedArguments(code: Uint8Array): Set<number> {
  const padded = new Uint8Array(CODE_BYTES + 8);
  padded.set(code.subarray(0, CODE_BYTES));
  const reader = new ByteReader(padded, 'a prologue');
  const stackPointers = [RSP];
  const saved = new Set<number>();
  while (reader.position < CODE_BYTES) {
    let opcode = reader.u8();
    if (opcode === 0x66 || opcode === 0xf2 || opcode === 0xf3) opcode = reader.u8();
    const rex = opcode >> 4 === 4 ? opcode : 0;
    if (rex) opcode = reader.u8();
    if (opcode === 0x0f) opcode = 0x0f00 | reader.u8();
    const modRm = reader.u8();
    const [mode, register, base] = [
      modRm >> 6,
      ((modRm >> 3) & 7) | ((rex & 4) << 1),
      (modRm & 7) | ((rex & 1) << 3),
    ];
    if (opcode === MOVE_FROM && mode === 3 && base === RSP) {
      stackPointers.push(register);
      continue;
    }
    const isStore = opcode === MOVE_BYTE_TO || opcode === MOVE_TO || opcode === MOVE_FLOAT_TO;
    if (!isStore || mode !== 1 || !stackPointers.includes(base) || (base === RSP && reader.u8() !== 0x24))
      break;
    const slot = reader.i8() / 8 - 1;
    if (register === (opcode === MOVE_FLOAT_TO ? slot : ARGUMENT_REGISTERS[slot])) saved.add(slot);
  }
  return saved;
}
