// x64's unwind data describes prologues only. The ABI restricts epilogues to a form that can be recognised:
// one adjustment of rsp, pops, then a return or a jump to another function.
import { ByteReader } from '../../io/byte-reader';
import { amd64Register, type Amd64Step } from './amd64-unwind-info';

/** Room for an adjustment, a pop of every register and a jump. */
export const LONGEST_EPILOGUE = 64;

const REX_B = 1;
const REX_W = 8;

/**
 * The steps that are left to undo, if `code` is the rest of an epilogue.
 * `leavesFunction` tells whether a jump by that many bytes from the start of `code` is a tail call.
 */
export function readEpilogue(
  code: Uint8Array,
  frameRegister: string | undefined,
  leavesFunction: (distance: number) => boolean,
): Amd64Step[] | undefined {
  const padded = new Uint8Array(LONGEST_EPILOGUE + 16);
  padded.set(code);
  const reader = new ByteReader(padded, 'an epilogue');
  const steps: Amd64Step[] = [];
  while (reader.position < code.length) {
    let opcode = reader.u8();
    // `rep ret` and `bnd jmp` do what the plain instructions do.
    if (opcode === 0xf2 || opcode === 0xf3) opcode = reader.u8();
    const rex = opcode >> 4 === 4 ? opcode : 0;
    if (rex) opcode = reader.u8();

    if (opcode >= 0x58 && opcode <= 0x5f) {
      steps.push({ kind: 'push', register: amd64Register((opcode & 7) + (rex & REX_B ? 8 : 0)) });
    } else if (opcode === 0x81 || opcode === 0x83 || opcode === 0x8d) {
      const adjustment = steps.length === 0 && readAdjustment(reader, rex, opcode, frameRegister);
      if (!adjustment) return undefined;
      steps.push(adjustment);
    } else {
      return isExit(reader, rex, opcode, steps.length > 0 ? () => true : leavesFunction) ? steps : undefined;
    }
  }
  return undefined;
}

/** `add rsp, N` or `lea rsp, [frame + N]` */
function readAdjustment(
  reader: ByteReader,
  rex: number,
  opcode: number,
  frameRegister?: string,
): Amd64Step | undefined {
  const modRm = reader.u8();
  if ((rex & ~REX_B) !== 0x48) return undefined;
  if (opcode !== 0x8d) {
    if (modRm !== 0xc4 || rex & REX_B) return undefined;
    return { kind: 'allocate', size: opcode === 0x83 ? reader.i8() : reader.i32() };
  }
  const mode = modRm >> 6;
  const register = amd64Register((modRm & 7) + (rex & REX_B ? 8 : 0));
  if ((modRm & 0x38) !== 0x20 || (mode !== 1 && mode !== 2) || register !== frameRegister) return undefined;
  if (register === 'r12' && reader.u8() !== 0x24) return undefined;
  return { kind: 'set-frame', register, offset: -(mode === 1 ? reader.i8() : reader.i32()) };
}

function isExit(
  reader: ByteReader,
  rex: number,
  opcode: number,
  leavesFunction: (distance: number) => boolean,
): boolean {
  if (opcode === 0xc2 || opcode === 0xc3) return true;
  if (opcode === 0xe9 || opcode === 0xeb) {
    const displacement = opcode === 0xeb ? reader.i8() : reader.i32();
    return leavesFunction(reader.position + displacement);
  }
  if (opcode !== 0xff) return false;
  const modRm = reader.u8();
  // Compilers mark an indirect tail call with REX.W, to tell it from the jump of a switch.
  return modRm === 0x25 || ((modRm & 0x38) === 0x20 && (rex & REX_W) !== 0);
}
