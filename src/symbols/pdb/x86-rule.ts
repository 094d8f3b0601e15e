// x86 frame data, corrected where it would give a caller the wrong registers, and so the wrong variables.
import { ByteReader } from '../../io/byte-reader';
import { CPUS, type Registers } from '../../model/cpu';
import type { PeImage } from '../pe/image';
import type { UnwindInput, UnwindResult, UnwindRule } from '../symbol-table';
import { windowsFrameRule, type WindowsFrameData } from '../windows-frame-data';
import { codeAt, popsBeforeReturn } from './frame-code';

const GENERAL_SAVED = ['ebx', 'esi', 'edi'];

export interface X86Place {
  rva: number;
  functionRva?: number;
  isFromClang?: boolean;
  image: PeImage | undefined;
}

export function x86Rule(frame: WindowsFrameData, place: X86Place): UnwindRule {
  const { isFromClang } = place;
  const rule = windowsFrameRule(frame);
  const unplaced = GENERAL_SAVED.filter((name) => !frame.program?.includes(`$${name}`));
  // clang's programs place every register that was saved. MSVC's often place ebx alone.
  const areUnplacedKept =
    isFromClang === true || frame.savedRegisterSize <= 4 * (GENERAL_SAVED.length - unplaced.length);
  return {
    unwind(callee) {
      // Frame data does not describe epilogues.
      const pops = callee.interrupted ? popsBeforeReturn(codeAt(place.image, callee, place.rva)) : undefined;
      if (pops) return finishEpilogue(pops, callee);
      const result = isFromClang ? unwindEitherWay(rule, callee, place) : rule.unwind(callee);
      if (!result || result.outermost) return result;
      const others = unplaced.map(
        (name) => [name, areUnplacedKept ? callee.registers[name] : undefined] as const,
      );
      return { ...result, registers: { ...result.registers, ...Object.fromEntries(others) } };
    },
  };
}

/** clang either pushes a call's arguments or keeps room for them among the locals, and does not record which. */
function unwindEitherWay(rule: UnwindRule, callee: UnwindInput, place: X86Place): UnwindResult | undefined {
  const pushed = rule.unwind(callee);
  if (callee.calleeParameterSize === 0) return pushed;
  const reserved = rule.unwind({ ...callee, calleeParameterSize: 0 });
  const [ofPushed = 0, ofReserved = 0] = [pushed, reserved].map((result) => {
    const eip = result && !result.outermost && !result.scanned ? result.registers.eip : undefined;
    if (eip === undefined || !callee.isReturnAddress(eip)) return 0;
    return followsCallTo(place, callee, Number(eip - callee.moduleBase)) ? 2 : 1;
  });
  // A search must start from the lower place, or it could pass the return address.
  return ofPushed > 0 && ofPushed >= ofReserved ? pushed : reserved;
}

function followsCallTo({ image, functionRva }: X86Place, callee: UnwindInput, returnRva: number): boolean {
  const [CALL_RELATIVE, CALL_BYTES] = [0xe8, 5];
  const call = new ByteReader(codeAt(image, callee, returnRva - CALL_BYTES), 'a call');
  return (
    call.remaining >= CALL_BYTES && call.u8() === CALL_RELATIVE && returnRva + call.i32() === functionRva
  );
}

function finishEpilogue(pops: number[], callee: UnwindInput): UnwindResult | undefined {
  const { esp } = callee.registers;
  if (esp === undefined) return undefined;
  const popped = [...pops.map((number) => CPUS.x86.dwarfRegisters[number] ?? ''), 'eip'];
  const registers: Registers = { esp: esp + BigInt(popped.length * 4) };
  for (const [index, name] of popped.entries()) {
    // A pop into a scratch register only frees a word of the stack.
    if (name === 'eip' || name === 'ebp' || GENERAL_SAVED.includes(name))
      registers[name] = callee.memory.readUnsigned(esp + BigInt(index * 4), 4);
  }
  return registers.eip === undefined ? undefined : { registers };
}
