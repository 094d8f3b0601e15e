import { ByteReader } from '../../io/byte-reader';
import type { OperatingSystem } from '../../model/crash';
import type { CallingConvention, FrameRecordLayout } from './convention';

const record = (register: string, savedPointer: number): FrameRecordLayout => ({
  register,
  savedPointer,
  returnAddress: savedPointer + 4,
  topsFrame: true,
});

export function armConvention(os: OperatingSystem | undefined): CallingConvention {
  return {
    calleeSaved: ['r4', 'r5', 'r6', 'r7', 'r8', 'r9', 'r10', 'r11'],
    // Clang chains r7 in Thumb code and r11 in ARM code. GCC's r11 points at the return address instead.
    frameRecords: os === 'iOS' ? [record('r7', 0)] : [record('r7', 0), record('r11', 0), record('r11', -4)],
    alwaysChained: os === 'iOS',
    codeAddress: (saved) => saved & ~1n,
    longestCall: 4,
    followsCall(saved, before) {
      const isThumb = (saved & 1n) === 1n;
      if (!isThumb && saved % 4n !== 0n) return false;
      if (!before) return true;
      const code = new ByteReader(before, 'a call');
      return isThumb ? isThumbCall(code.u16(), code.u16()) : isArmCall(code.u32());
    },
  };
}

function isThumbCall(first: number, last: number): boolean {
  const isBlxRegister = (last & 0xff87) === 0x4780;
  return isBlxRegister || ((first & 0xf800) === 0xf000 && (last & 0xc000) === 0xc000);
}

function isArmCall(instruction: number): boolean {
  const isBl = (instruction & 0x0f000000) === 0x0b000000;
  const isBlxImmediate = instruction >>> 25 === 0x7d;
  return isBl || isBlxImmediate || (instruction & 0x0ffffff0) === 0x012fff30;
}
