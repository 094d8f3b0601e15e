// x86 frame data, with what the PDB knows of the compiler and the executable of the code.
import { ByteReader } from '../../io/byte-reader';

import type { PeImage } from '../pe/image';
import type { UnwindInput, UnwindResult, UnwindRule } from '../symbol-table';
import { windowsFrameRule, type WindowsFrameData } from '../windows-frame-data';
import { codeAt } from './frame-code';

interface X86Place {
  rva: number;
  functionRva?: number;
  isFromClang?: boolean;
  image: PeImage | undefined;
}

export function x86Rule(frame: WindowsFrameData, place: X86Place): UnwindRule {
  const rule = windowsFrameRule(frame, {
    codeOf: (callee) => codeAt(place.image, callee, place.rva),
    placesAllSaved: place.isFromClang,
  });
  return place.isFromClang ? { unwind: (callee) => unwindEitherWay(rule, callee, place) } : rule;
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
