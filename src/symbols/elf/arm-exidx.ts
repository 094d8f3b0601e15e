// Unwinding on 32-bit ARM by the tables of its exception handling ABI, `.ARM.exidx` and `.ARM.extab`.
import { ByteReader } from '../../io/byte-reader';
import { lastIndexWhere } from '../../io/sorted';
import { CPUS, type Registers } from '../../model/cpu';
import type { ImageLayout } from '../dwarf/image-layout';
import type { UnwindInput, UnwindResult, UnwindRule } from '../symbol-table';

const CANNOT_UNWIND = 1;
const FINISH = 0xb0;
const NAMES = CPUS.arm.dwarfRegisters;
const [SP, LR] = [13, 14];

export function exidxRuleAt(
  layout: ImageLayout,
  table: { address: number; size: number },
  address: number,
): UnwindRule | undefined {
  const wordAt = (at: number): number => new ByteReader(layout.read(at, 4), 'the ARM unwind table').u32();
  const targetOf = (at: number): number => at + ((wordAt(at) << 1) >> 1);
  const startOf = (row: number): number => (targetOf(table.address + 8 * row) & ~1) >>> 0;
  const row = lastIndexWhere(Math.floor(table.size / 8), (at) => startOf(at) <= address);
  const entry = table.address + 8 * row + 4;
  // C is built without these tables by default, so "cannot unwind" does not mean the end of the stack.
  if (row < 0 || !layout.codeAt(address) || wordAt(entry) === CANNOT_UNWIND) return undefined;
  const instructions = readInstructions(wordAt(entry) >>> 31 ? entry : targetOf(entry), wordAt);
  return { unwind: (callee) => unwind(new ByteReader(instructions, 'an ARM unwind rule'), callee) };
}

function readInstructions(address: number, wordAt: (address: number) => number): Uint8Array {
  const isCompact = wordAt(address) >>> 31 === 1;
  // Otherwise a personality routine's address comes first, and all routines in use share one layout after it.
  const start = isCompact ? address : address + 4;
  const bytesOf = (word: number): number[] => [
    word >>> 24,
    (word >>> 16) & 0xff,
    (word >>> 8) & 0xff,
    word & 0xff,
  ];
  const first = bytesOf(wordAt(start));
  const [moreWords = 0, ...bytes] = isCompact
    ? first[0] === 0x80
      ? [0, ...first.slice(1)]
      : first.slice(1)
    : first;
  for (let word = 1; word <= moreWords; word++) bytes.push(...bytesOf(wordAt(start + 4 * word)));
  return Uint8Array.from(bytes);
}

function unwind(reader: ByteReader, { registers: callee, memory }: UnwindInput): UnwindResult | undefined {
  const restored: Registers = {};
  const valueOf = (number: number): bigint | undefined => {
    const name = NAMES[number] ?? '';
    return name in restored ? restored[name] : callee[name];
  };
  let sp = callee.sp;
  for (let opcode; sp !== undefined && reader.remaining > 0 && (opcode = reader.u8()) !== FINISH;) {
    if (opcode >> 4 === 0x9) {
      sp = valueOf(opcode & 0xf);
      continue;
    }
    const step = decode(opcode, reader);
    if (!step) return undefined;
    for (let number = 0; number < 16; number++) {
      if (!((step.popped >> number) & 1)) continue;
      restored[NAMES[number] ?? ''] = memory.readUnsigned(sp, 4);
      sp += 4n;
    }
    sp = (step.popped >> SP) & 1 ? restored.sp : BigInt.asUintN(32, sp + BigInt(step.skipped));
  }
  const restoresPc = 'pc' in restored;
  const pc = restoresPc ? restored.pc : valueOf(LR);
  if (!restoresPc) delete restored.lr;
  return sp === undefined || pc === undefined ? undefined : { registers: { ...restored, sp, pc } };
}

/** A mask of the general registers that an instruction pops, and the other bytes that it moves the stack by. */
function decode(opcode: number, reader: ByteReader): { popped: number; skipped: number } | undefined {
  const pop = (popped: number): { popped: number; skipped: number } | undefined =>
    popped === 0 ? undefined : { popped, skipped: 0 };
  const skip = (skipped: number): { popped: number; skipped: number } => ({ popped: 0, skipped });
  const listLength = (): number => (reader.u8() & 0xf) + 1;
  const shortLength = (opcode & 7) + 1;
  if (opcode < 0x80) return skip((((opcode & 0x3f) << 2) + 4) * (opcode < 0x40 ? 1 : -1));
  if (opcode < 0x90) return pop((((opcode & 0xf) << 8) | reader.u8()) << 4);
  if (opcode < 0xb0) return pop((((1 << shortLength) - 1) << 4) | (opcode & 8 ? 1 << LR : 0));
  if (opcode === 0xb1) return pop(reader.u8() & 0xf);
  if (opcode === 0xb2) return skip(0x204 + 4 * reader.uleb128());
  // The rest pop floating-point and MMX registers; the oldest form stores a word more.
  if (opcode === 0xb3) return skip(8 * listLength() + 4);
  if (opcode >> 3 === 0xb8 >> 3) return skip(8 * shortLength + 4);
  if (opcode === 0xc6 || opcode === 0xc8 || opcode === 0xc9) return skip(8 * listLength());
  if (opcode === 0xc7) return skip(4 * (reader.u8() & 0xf).toString(2).replaceAll('0', '').length);
  if (opcode >> 3 === 0xc0 >> 3 || opcode >> 3 === 0xd0 >> 3) return skip(8 * shortLength);
  return undefined;
}
