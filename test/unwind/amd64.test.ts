import { describe, expect, it } from 'vitest';
import { APP, functions, LIB, STACK, walk } from './walk';

const cfi = (start: string, frameSize: number, more = '') =>
  `STACK CFI INIT ${start} 100 .cfa: $rsp ${frameSize} + .ra: .cfa -8 + ^ ${more}\n`;
const ENTRY_CFI = 'STACK CFI INIT 3000 100 .cfa: $rsp 8 + .ra: .undef\n';
const NAMES = functions('inner', 'outer', 'entry', 'stale');

describe('amd64 by CFI', () => {
  it('steps over decoys, restores saved registers and forgets volatile ones', async () => {
    const { stack, frames, endedEarly } = await walk({
      app: NAMES + cfi('1000', 24, '$rbx: .cfa -16 + ^') + cfi('2000', 16) + ENTRY_CFI,
      registers: { rip: APP + 0x1010, rsp: STACK, rbx: 1, r12: 12, rax: 99 },
      words: [APP + 0x4011, 0xb0b, APP + 0x2011, APP + 0x4011, APP + 0x3011, APP + 0x4011],
    });
    expect(stack).toEqual(['context inner', 'cfi outer', 'cfi entry']);
    expect(frames[1].registers).toMatchObject({ rbx: 0xb0bn, r12: 12n, rsp: BigInt(STACK + 24) });
    expect(frames[1].registers).not.toHaveProperty('rax');
    expect(endedEarly).toBeUndefined();
  });

  it('does not show registers that a rule from a Windows .sym file may have left out', async () => {
    const registers = { rip: APP + 0x1010, rsp: STACK, rbx: 1 };
    const { frames } = await walk({
      os: 'windows',
      app: NAMES + cfi('1000', 16),
      registers,
      words: [0xb0b, APP + 0x2011],
    });
    expect(Object.keys(frames[1].registers).sort()).toEqual(['rip', 'rsp']);
  });

  it('names a caller by its call, also where that is the last instruction of the function', async () => {
    const { frames } = await walk({
      app: `FILE 0 a.c\nFUNC 1000 10 0 die\nFUNC 2000 10 0 caller\n2000 10 7 0\nFUNC 2010 10 0 next\n${cfi('1000', 8)}`,
      registers: { rip: APP + 0x1004, rsp: STACK },
      words: [APP + 0x2010],
    });
    expect(frames[1]).toMatchObject({ function: 'caller', line: 7 });
  });

  it('finds the caller after a call through a null pointer', async () => {
    const { stack } = await walk({
      app: NAMES + cfi('2000', 16) + ENTRY_CFI,
      registers: { rip: 0, rsp: STACK, rbp: STACK + 8 },
      words: [APP + 0x2011, STACK + 64, APP + 0x3011],
    });
    expect(stack).toEqual(['context 0', 'frame_pointer outer', 'cfi entry']);
  });

  it('walks an overflow of 100,000 frames whose stack pointer lies below the saved memory', async () => {
    const recursion = Array.from({ length: 100_000 }, () => [APP + 0x1021, 0]).flat();
    const { stack } = await walk({
      app: NAMES + cfi('1000', 16) + ENTRY_CFI,
      registers: { rip: APP + 0x1010, rsp: STACK - 8 },
      words: [...recursion, APP + 0x3011],
    });
    expect(stack).toHaveLength(100_002);
    expect(stack.slice(-2)).toEqual(['cfi inner', 'cfi entry']);
  });

  it('says so when no stack was saved', async () => {
    const { stack, endedEarly } = await walk({
      app: NAMES + cfi('1000', 16),
      registers: { rip: APP + 0x1010, rsp: STACK },
    });
    expect(stack).toEqual(['context inner']);
    expect(endedEarly).toMatch(/does not hold this thread's stack/);
  });

  it('stops at a rule that makes no progress', async () => {
    const { stack } = await walk({
      app: `${NAMES}STACK CFI INIT 1000 100 .cfa: $rsp .ra: $rip`,
      registers: { rip: APP + 0x1010, rsp: STACK },
      words: [0, 0],
    });
    expect(stack).toEqual(['context inner']);
  });

  it('crosses a signal frame that has no unwind data', async () => {
    const saved = { rsp: STACK + 8 * 25, rip: APP + 0x2000, eflags: 0x10246, segments: 0x2b_0000_0000_0033n };
    const ucontext = [7, 0, 0, 0, 0, ...Array(15).fill(5), ...Object.values(saved)];
    const { stack, frames } = await walk({
      app: NAMES + cfi('1000', 8) + cfi('2000', 8) + ENTRY_CFI,
      registers: { rip: APP + 0x1010, rsp: STACK },
      words: [LIB + 0x500, ...ucontext, APP + 0x3011],
    });
    expect(stack).toEqual(['context inner', 'cfi lib+500', 'cfi outer', 'cfi entry']);
    expect(frames[1].isReturnAddress).toBe(false);
    expect(frames[2]).toMatchObject({ isReturnAddress: false, registers: { rax: 5n } });
  });
});

describe('amd64 by frame pointer', () => {
  const chain = {
    registers: { rip: APP + 0x1010, rsp: STACK, rbp: STACK + 16 },
    words: [0, 0, STACK + 32, APP + 0x2011, 0, APP + 0x3011],
  };

  it('follows the chain to its end', async () => {
    const { stack } = await walk({ ...chain, os: 'mac' });
    expect(stack).toEqual(['context app+1010', 'frame_pointer app+2011', 'frame_pointer app+3011']);
  });

  it('does not take rbp for a frame pointer on Windows', async () => {
    const { stack } = await walk({ ...chain, os: 'windows' });
    expect(stack).toEqual(['context app+1010', 'scan app+2011', 'scan app+3011']);
  });

  it('passes through generated code', async () => {
    const { stack } = await walk({ ...chain, words: [0, 0, STACK + 32, 0x5555_0000_1234, 0, APP + 0x3011] });
    expect(stack).toEqual(['context app+1010', 'frame_pointer 555500001234', 'frame_pointer app+3011']);
  });

  it("does not skip the caller of a system call stub of Apple's", async () => {
    const { stack } = await walk({
      os: 'mac',
      modules: [
        { path: '/opt/app', base: APP, size: 0x10000 },
        { path: '/usr/lib/system/libsystem_kernel.dylib', base: LIB, size: 0x10000 },
      ],
      registers: { rip: LIB + 0x1010, rsp: STACK, rbp: STACK + 8 },
      words: [APP + 0x2011, 0, APP + 0x3011],
    });
    expect(stack.slice(1)).toEqual(['frame_pointer app+2011', 'frame_pointer app+3011']);
  });
});

describe('amd64 by scanning', () => {
  const registers = { rip: LIB + 0x1010, rsp: STACK };

  it('rejects headers, data and pointers to functions', async () => {
    const { stack, frames } = await walk({
      app: `${NAMES}FUNC 2100 100 0 neighbour`,
      registers,
      words: [APP + 0x41, APP + 0x9001, APP + 0x2100, LIB + 0x2340, APP + 0x2011],
    });
    expect(stack).toEqual(['context lib+1010', 'scan outer']);
    expect(frames[1].doubt).toMatch(/scanning/);
  });

  it.each([
    ['a direct call', [0x90, 0x90, 0xe8, 1, 2, 3, 4], true],
    ['call rax', [0x90, 0x90, 0x90, 0x90, 0x90, 0xff, 0xd0], true],
    ['call [rax+8]', [0x90, 0x90, 0x90, 0x90, 0xff, 0x50, 8], true],
    ['call [rip+x]', [0x90, 0xff, 0x15, 1, 2, 3, 4], true],
    ['call [rsp+x]', [0xff, 0x94, 0x24, 1, 2, 3, 4], true],
    ['jmp rax', [0x90, 0x90, 0x90, 0x90, 0x90, 0xff, 0xe0], false],
    ['a move', [0x90, 0x90, 0xb8, 1, 2, 3, 4], false],
  ])('checks saved code: %s', async (_, code, isCall) => {
    const memory = [{ base: APP + 0x2011 - 7, bytes: Uint8Array.from(code) }];
    const { stack } = await walk({ registers, words: [APP + 0x2011], memory });
    expect(stack.includes('scan app+2011')).toBe(isCall);
  });

  it('rejects memory that is not executable', async () => {
    const { stack } = await walk({
      os: 'windows',
      registers,
      words: [0, APP + 0x9001, 0, APP + 0x2011],
      memoryInfo: [
        { base: APP, size: 0x8000, protect: 0x20 },
        { base: APP + 0x8000, size: 0x8000, protect: 0x04 },
      ],
    });
    expect(stack).toEqual(['context lib+1010', 'scan app+2011']);
  });

  it('rejects a leftover return address whose own caller was overwritten', async () => {
    const { stack } = await walk({
      app: NAMES + cfi('4000', 16) + cfi('2000', 16) + ENTRY_CFI,
      registers,
      words: [APP + 0x4011, 0, 42, APP + 0x2011, 0, APP + 0x3011],
    });
    expect(stack).toEqual(['context lib+1010', 'scan outer', 'cfi entry']);
  });

  it('names the unloaded module that a thread ran into', async () => {
    const { frames } = await walk({
      os: 'windows',
      unloadedModules: [{ path: 'plugin.dll', base: 0x90_0000, size: 0x2000 }],
      registers: { rip: 0x90_1234, rsp: STACK },
      words: [APP + 0x2011],
    });
    expect(frames[0]).toMatchObject({
      module: 'plugin.dll',
      moduleOffset: 0x1234,
      doubt: 'plugin.dll had been unloaded.',
    });
    expect(frames[1]).toMatchObject({ module: 'app', trust: 'frame_pointer' });
  });
});
