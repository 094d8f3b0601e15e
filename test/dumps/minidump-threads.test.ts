import { describe, expect, it } from 'vitest';
import { CPUS } from '../../src/model/cpu';
import { buildMinidump } from '../support/minidump-builder';
import { Bytes } from '../support/minidump-builder-bytes';
import { contextBytes } from '../support/minidump-builder-contexts';
import { readBuilt, readBytes } from './read-built';

const LAYOUTS = [
  ['x86', 'x86'],
  ['amd64', 'amd64'],
  ['arm', 'arm'],
  ['arm64', 'arm64'],
  ['arm64-old', 'arm64'],
] as const;
const BREAKPAD_INFO = 0x47670001;
const page = (base: number) => ({ base, bytes: new Uint8Array(4096) });

describe.each(LAYOUTS)('a context in the %s layout', (layout, cpu) => {
  const registers = Object.fromEntries(
    CPUS[cpu].registers.map((name, index) => [name, 0x80000100n + BigInt(index)]),
  );

  it('gives every register', () => {
    const { crash } = readBuilt({ cpu: layout, os: 'android', threads: [{ registers }] });
    expect(crash.system).toMatchObject({ os: 'Android', cpu });
    expect(crash.threads[0].context).toEqual(registers);
  });

  it('tells the CPU of a dump with no system info', () => {
    const { crash } = readBuilt({ cpu: layout, noSystemInfo: true, threads: [{ registers }] });
    expect(crash.system.cpu).toBe(cpu);
    expect(crash.threads[0].context).toEqual(registers);
  });
});

it.each([
  ['x86', 0x27, 0x16c, 16],
  ['amd64', 0xb, 0x1a0, 16],
  ['arm', 7, 0x50, 8],
  ['arm64', 7, 0x110, 16],
  ['arm64-old', 7, 0x11c, 16],
] as const)('reads the float registers of a context in the %s layout', (cpu, contextFlags, offset, size) => {
  const spec = {
    cpu,
    threads: [{ registers: { eip: 0x1234567, rip: 0x1234567, pc: 0x1234567 }, contextFlags }],
  };
  expect(readBuilt(spec).crash.threads[0].floatRegisters).toBeUndefined();
  const dump = Buffer.from(buildMinidump(spec));
  const context = dump.indexOf(contextBytes(cpu, spec.threads[0].registers, contextFlags).done());
  dump.writeDoubleLE(1.5, context + offset + size);
  expect(readBytes(dump).crash.threads[0].floatRegisters.slice(0, 3)).toEqual([0n, 0x3ff8000000000000n, 0n]);
});

describe('threads', () => {
  it('leaves out registers that the context does not vouch for', () => {
    const { crash } = readBuilt({ threads: [{ registers: { rip: 1, rsp: 2, rax: 3 }, contextFlags: 1 }] });
    expect(crash.threads[0].context).toEqual({ rip: 1n, rsp: 2n, eflags: 0n });
  });

  it.each([false, true])('reads ids and names, with padded lists: %s', (paddedLists) => {
    const { crash } = readBuilt({
      paddedLists,
      threads: [
        { id: 7, name: 'main' },
        { id: 9, name: '描画' },
      ],
    });
    expect(crash.threads.map(({ id, name }) => [id, name])).toEqual([
      [7, 'main'],
      [9, '描画'],
    ]);
  });

  it("starts the crashing thread from the exception's context, on the stack that it points into", () => {
    const { crash } = readBuilt({
      threads: [{}, { registers: { rip: 1, rsp: 0x9000 }, stack: page(0x9000) }],
      memory: [page(0x5000)],
      exception: { threadId: 2, code: 11, registers: { rip: 2, rsp: 0x5010 } },
    });
    expect(crash.crashingThread).toBe(1);
    expect(crash.threads[1]).toMatchObject({ context: { rip: 2n }, stack: { base: 0x5000n, size: 4096 } });
  });

  it('adds a crashing thread that the list lacks', () => {
    const { crash } = readBuilt({
      threads: [{}],
      exception: { threadId: 5, code: 11, registers: { rip: 2 } },
    });
    expect(crash.threads[crash.crashingThread!]).toMatchObject({ id: 5, context: { rip: 2n } });
  });

  it('opens a dump with no exception, and knows who asked for it and who wrote it', () => {
    const { crash } = readBuilt({ threads: [{}, {}], streams: [[BREAKPAD_INFO, new Bytes().u32(3, 1, 2)]] });
    expect(crash.reason).toBeUndefined();
    expect(crash.crashingThread).toBe(1);
    expect(crash.threads.map((thread) => thread.wroteDump)).toEqual([true, undefined]);
  });
});

describe("a thread's stack", () => {
  it('is found in the memory list when its location is zero', () => {
    const { crash, memory } = readBuilt({
      fullMemory: true,
      memory: [page(0x1000)],
      threads: [{ registers: { rsp: 0x7008 }, stack: { base: 0x7000, words: [11, 22] } }],
    });
    expect(crash.threads[0].stack).toEqual({ base: 0x7000n, size: 16 });
    expect(memory!.readUnsigned(0x7008n, 8)).toBe(22n);
  });

  it('begins above the stack pointer after an overflow', () => {
    const own = readBuilt({ threads: [{ registers: { rsp: 0x6fe8 }, stack: page(0x7000) }] });
    const listed = readBuilt({ threads: [{ registers: { rsp: 0x6fe8 } }], memory: [page(0x7000)] });
    for (const { crash } of [own, listed])
      expect(crash.threads[0].stack).toEqual({ base: 0x7000n, size: 4096 });
  });

  it('is absent when only unrelated memory was saved', () => {
    const memory = [{ base: 0x7000, words: [1, 2] }, page(0x7000_0000)];
    expect(
      readBuilt({ threads: [{ registers: { rsp: 0x6fe8 } }], memory }).crash.threads[0].stack,
    ).toBeUndefined();
  });

  it('is found at a sign-extended 32-bit address', () => {
    const stack = { base: 0xffffffff_bf000000n, words: [5] };
    const { crash, memory } = readBuilt({ cpu: 'arm', threads: [{ registers: { sp: 0xbf000000 }, stack }] });
    expect(crash.threads[0].stack?.base).toBe(0xbf000000n);
    expect(memory!.readUnsigned(0xbf000000n, 4)).toBe(5n);
  });
});

describe('a 64-bit dump of a 32-bit Windows process', () => {
  const modules = [{ path: 'C:\\Windows\\System32\\wow64.dll', base: 0x7ffa_0000_0000, size: 0x1000 }];
  const threads = [{ teb: 0x20000, registers: { rip: 0x7ffa_0000_0010, rsp: 0x9000 }, stack: page(0x9000) }];

  it('shows the registers and stack that WOW64 put aside', () => {
    const saved = new Bytes()
      .u32(0)
      .raw(contextBytes('x86', { eip: 0x401000, esp: 0x5008 }))
      .done();
    const memory = [{ base: 0x21488, words: [0x30000] }, { base: 0x30000, bytes: saved }, page(0x5000)];
    const { crash } = readBuilt({ os: 'windows', modules, threads, memory });
    expect(crash.system.cpu).toBe('x86');
    expect(crash.threads[0]).toMatchObject({ context: { eip: 0x401000n }, stack: { base: 0x5000n } });
  });

  it('says why the stacks are useless when those were not saved', () => {
    const { crash } = readBuilt({ os: 'windows', modules, threads });
    expect(crash.system.cpu).toBe('amd64');
    expect(crash.warnings).toEqual([expect.stringContaining('32-bit process')]);
  });
});
