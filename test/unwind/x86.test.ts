import { describe, expect, it } from 'vitest';
import { APP, functions, LIB, STACK, walk } from './walk';

const NAMES = functions('inner', 'outer', 'entry', 'stale');
const windows = { cpu: 'x86', os: 'windows' } as const;
const RA_SEARCH = '$T0 .raSearch = $eip $T0 ^ = $esp $T0 4 + =';

describe('x86', () => {
  it('follows ebp to the null record', async () => {
    const { stack } = await walk({
      ...windows,
      registers: { eip: APP + 0x1010, esp: STACK, ebp: STACK + 4 },
      words: [APP + 0x4011, STACK + 12, APP + 0x2011, 0, 0, APP + 0x4011],
    });
    expect(stack).toEqual(['context app+1010', 'frame_pointer app+2011']);
  });

  it('uses CFI on Linux', async () => {
    const { stack } = await walk({
      cpu: 'x86',
      app: `${NAMES}STACK CFI INIT 1000 100 .cfa: $esp 4 + .ra: .cfa -4 + ^
        STACK CFI 1001 .cfa: $esp 8 +
        STACK CFI 1020 .cfa: $esp 4 +`,
      registers: { eip: APP + 0x1010, esp: STACK },
      words: [APP + 0x4011, APP + 0x2011],
    });
    expect(stack).toEqual(['context inner', 'cfi outer']);
  });

  it("counts the callee's parameters when it looks for the return address", async () => {
    const { stack } = await walk({
      ...windows,
      app: `${NAMES}STACK WIN 4 1000 100 0 0 8 0 4 0 1 ${RA_SEARCH}
        STACK WIN 4 2000 100 0 0 0 0 4 0 1 ${RA_SEARCH}`,
      registers: { eip: APP + 0x1010, esp: STACK },
      words: [APP + 0x4011, APP + 0x2011, APP + 0x4011, APP + 0x4011, APP + 0x4011, APP + 0x3011],
    });
    expect(stack).toEqual(['context inner', 'cfi outer', 'cfi entry']);
  });

  it('finishes an epilogue, which frame data does not describe, by the code in the dump', async () => {
    const [POP_ESI, RET] = [0x5e, 0xc3];
    const { stack, frames } = await walk({
      ...windows,
      app: `${NAMES}STACK WIN 4 1000 100 0 0 0 4 4 0 1 ${RA_SEARCH}`,
      memory: [{ base: APP + 0x1010, bytes: Uint8Array.of(POP_ESI, RET) }],
      registers: { eip: APP + 0x1010, esp: STACK },
      words: [77, APP + 0x2011, APP + 0x4011],
    });
    expect([stack[1], frames[1].registers.esi]).toEqual(['cfi outer', 77n]);
  });

  it('searches past arguments of unknown size, and says that it did', async () => {
    const { stack } = await walk({
      ...windows,
      app: `${NAMES}STACK WIN 4 2000 100 0 0 0 0 4 0 1 ${RA_SEARCH}`,
      registers: { eip: LIB + 0x1010, esp: STACK, ebp: STACK },
      words: [0, APP + 0x2011, 1, 2, 3, APP + 0x3011],
    });
    expect(stack.slice(1)).toEqual(['frame_pointer outer', 'cfi_scan entry']);
  });

  it('takes the innermost of overlapping records, and the outer one after it ends', async () => {
    const app = `${NAMES}STACK WIN 4 1000 100 0 0 0 0 0 0 1 ${RA_SEARCH}
      STACK WIN 4 1004 20 0 0 0 4 0 0 1 ${RA_SEARCH} $ebx $T0 4 - ^=`;
    const words = [APP + 0x2011, APP + 0x3011];
    const inside = await walk({ ...windows, app, words, registers: { eip: APP + 0x1010, esp: STACK } });
    const after = await walk({ ...windows, app, words, registers: { eip: APP + 0x1030, esp: STACK } });
    expect([inside.stack[1], after.stack[1]]).toEqual(['cfi entry', 'cfi outer']);
    expect(inside.frames[1].registers.ebx).toBe(BigInt(APP + 0x2011));
  });

  it('unwinds a realigned frame from ebp', async () => {
    const { stack } = await walk({
      ...windows,
      app: `${NAMES}STACK WIN 4 1000 100 0 0 0 0 4 0 1 $T1 .raSearch = $T0 $T1 4 - 8 @ = $ebp $T1 4 - ^ = $eip $T1 ^ = $esp $T1 4 + =`,
      registers: { eip: APP + 0x1010, esp: STACK, ebp: STACK + 12 },
      words: [0, APP + 0x4011, 0, 0, APP + 0x2011],
    });
    expect(stack).toEqual(['context inner', 'cfi outer']);
  });

  it('recovers ebp from an FPO frame that used it, and forgets the other saved registers', async () => {
    const { stack, frames } = await walk({
      ...windows,
      app: `${NAMES}STACK WIN 0 1000 100 4 0 0 8 4 0 0 1`,
      registers: { eip: APP + 0x1010, esp: STACK, ebp: 7, ebx: 7 },
      words: [STACK + 16, 0xb0b, APP + 0x4011, APP + 0x2011, 0, APP + 0x3011],
    });
    expect(stack).toEqual(['context inner', 'cfi outer', 'frame_pointer entry']);
    expect(frames[1].registers).not.toHaveProperty('ebx');
  });
});
