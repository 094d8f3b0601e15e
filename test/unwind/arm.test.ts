import { describe, expect, it } from 'vitest';
import { APP, functions, LIB, STACK, walk } from './walk';

const NAMES = functions('inner', 'outer', 'entry', 'stale');
const THUMB = 1;

describe('32-bit ARM', () => {
  it('walks Thumb code on Android by CFI, from a leaf', async () => {
    const { stack, frames } = await walk({
      cpu: 'arm',
      os: 'android',
      app: `${NAMES}STACK CFI INIT 1000 100 .cfa: sp 0 + .ra: lr
        STACK CFI INIT 2000 100 .cfa: sp 0 + .ra: lr
        STACK CFI 2002 .cfa: sp 12 + .ra: .cfa -4 + ^ r4: .cfa -8 + ^
        STACK CFI INIT 3000 100 .cfa: sp 0 + .ra: .undef`,
      registers: { pc: APP + 0x1010, sp: STACK, lr: APP + 0x2012 + THUMB, r4: 1 },
      words: [APP + 0x4012 + THUMB, 44, APP + 0x3012 + THUMB],
    });
    expect(stack).toEqual(['context inner', 'cfi outer', 'cfi entry']);
    expect(frames[2]).toMatchObject({ moduleOffset: 0x3012, registers: { r4: 44n } });
  });

  it('follows r7 on iOS', async () => {
    const { stack } = await walk({
      cpu: 'arm',
      os: 'ios',
      registers: { pc: APP + 0x1010, sp: STACK, r7: STACK + 4, lr: APP + 0x2012 + THUMB },
      words: [0, STACK + 12, APP + 0x2012 + THUMB, 0, APP + 0x3012 + THUMB],
    });
    expect(stack).toEqual(['context app+1010', 'frame_pointer app+2012', 'frame_pointer app+3012']);
  });

  it("follows GCC's r11, which points at the return address", async () => {
    const { stack } = await walk({
      cpu: 'arm',
      app: NAMES,
      registers: { pc: APP + 0x1010, sp: STACK, r11: STACK + 8, lr: APP + 0x100c },
      words: [0, STACK + 20, APP + 0x2014, 0, 0, APP + 0x3014],
    });
    expect(stack).toEqual(['context inner', 'frame_pointer outer', 'frame_pointer entry']);
  });

  it('scans only for addresses that follow a call', async () => {
    const { stack } = await walk({
      cpu: 'arm',
      os: 'android',
      registers: { pc: LIB + 0x1010, sp: STACK, lr: 0 },
      words: [APP + 0x4012, APP + 0x4004 + THUMB, APP + 0x2004 + THUMB, APP + 0x3004],
      memory: [
        { base: APP + 0x4000, words: [0xbf00bf00] }, // nop; nop
        { base: APP + 0x2000, words: [0xf800f000] }, // bl
        { base: APP + 0x3000, words: [0xe12fff33] }, // blx r3
      ],
    });
    expect(stack.slice(1)).toEqual(['scan app+2004', 'scan app+3004']);
  });
});

describe('arm64', () => {
  const signed = (address: number) => BigInt(address) | (0x5a2dn << 48n) | (1n << 47n);

  it.each(['arm64', 'arm64-old'] as const)(
    'strips pointer authentication from what CFI recovers (%s)',
    async (cpu) => {
      const { stack } = await walk({
        cpu,
        os: 'mac',
        app: `${NAMES}STACK CFI INIT 1000 100 .cfa: x29 16 + .ra: .cfa -8 + ^ x29: .cfa -16 + ^`,
        registers: { pc: APP + 0x1010, sp: STACK, fp: STACK, lr: APP + 0x4014 },
        words: [STACK + 16, signed(APP + 0x2014), 0, signed(APP + 0x3014)],
      });
      expect(stack).toEqual(['context inner', 'cfi outer', 'frame_pointer entry']);
    },
  );

  it("strips it in Android's smaller address space", async () => {
    const { stack } = await walk({
      cpu: 'arm64',
      os: 'android',
      registers: { pc: APP + 0x1010, sp: STACK, fp: STACK, lr: 0 },
      words: [0, BigInt(APP + 0x2014) | (0x1234n << 39n)],
    });
    expect(stack[1]).toBe('frame_pointer app+2014');
  });

  it.each([
    ['holds the caller of a leaf', APP + 0x2014, ['outer', 'entry']],
    ['was saved in the frame record', APP + 0x3014, ['entry']],
    ['is left from a call that returned', APP + 0x1008, ['entry']],
  ])('knows when the link register %s', async (_, lr, callers) => {
    const { frames } = await walk({
      cpu: 'arm64',
      os: 'mac',
      app: NAMES,
      registers: { pc: APP + 0x1010, sp: STACK, fp: STACK, lr },
      words: [0, APP + 0x3014],
    });
    expect(frames.slice(1).map((frame) => frame.function)).toEqual(callers);
  });

  it('finds the caller after a call through a null pointer', async () => {
    const { stack } = await walk({
      cpu: 'arm64',
      app: `${NAMES}STACK CFI INIT 2000 100 .cfa: sp 16 + .ra: .cfa -8 + ^`,
      registers: { pc: 0, sp: STACK, lr: APP + 0x2014 },
      words: [0, APP + 0x3014],
    });
    expect(stack).toEqual(['context 0', 'frame_pointer outer', 'cfi entry']);
  });

  it('regains the stack pointer after a frame record that lies at the bottom of its frame', async () => {
    const { stack, frames } = await walk({
      cpu: 'arm64',
      app: `${NAMES}STACK CFI INIT 2000 100 .cfa: sp 32 + .ra: .cfa -24 + ^ x29: .cfa -32 + ^`,
      registers: { pc: LIB + 0x1010, sp: STACK, fp: STACK, lr: APP + 0x2014 },
      words: [STACK + 32, APP + 0x2014, 0, APP + 0x4014, 0, APP + 0x3014, 0, 0],
    });
    expect(stack).toEqual(['context lib+1010', 'frame_pointer outer', 'cfi entry']);
    expect(frames[1].registers).not.toHaveProperty('sp');
    expect(frames[2].registers.sp).toBe(BigInt(STACK + 64));
  });
});
