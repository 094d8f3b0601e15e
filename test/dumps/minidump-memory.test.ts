import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readMinidump } from '../../src/dumps/minidump/read-minidump';
import { SavedMemory } from '../../src/dumps/saved-memory';
import { sourceOfBytes } from '../../src/io/byte-source';
import { buildMinidump } from '../support/minidump-builder';
import { Bytes } from '../support/minidump-builder-bytes';
import { readBuilt } from './read-built';

const MAPS =
  '00400000-00401000 r-xp 00000000 08:01 12   /opt/my app/run\n7ffc0000-7ffc2000 rw-p 00000000 00:00 0 \n';

describe('saved memory', () => {
  it('agrees with a plain array, however its regions overlap', () => {
    const content = Buffer.from(Array.from({ length: 40_000 }, (_, index) => index % 251));
    const region = fc.record({ start: fc.nat(20_000), size: fc.nat(20_000) });
    fc.assert(
      fc.property(fc.array(region, { maxLength: 5 }), fc.integer({ min: -9, max: 9 }), (regions, nudge) => {
        const saved = regions.map(({ start, size }) => ({ base: BigInt(start), offset: start, size }));
        const memory = new SavedMemory(sourceOfBytes('memory', content), saved, []);
        const isSaved = (at: number) => regions.some(({ start, size }) => at >= start && at < start + size);
        for (const edge of regions.flatMap(({ start, size }) => [start, start + size, start + 16_384])) {
          const at = edge + nudge;
          const whole = Array.from({ length: 8 }, (_, index) => at + index).every(isSaved);
          expect(memory.readUnsigned(BigInt(at), 8)).toBe(whole ? content.readBigUInt64LE(at) : undefined);
        }
      }),
    );
  });

  it('reads across ranges that touch, and stops at a gap', () => {
    const memory = [
      { base: 2, bytes: Uint8Array.of(3) },
      { base: 0, bytes: Uint8Array.of(1, 2) },
      { base: 4, bytes: Uint8Array.of(5) },
    ];
    expect([...readBuilt({ memory }).memory!.read(1n, 10)]).toEqual([2, 3]);
  });

  it('reaches past 4 GB, and reads only what is asked for', () => {
    const ranges = new Bytes()
      .u64(2, 0x10000)
      .u64(0x1_0000_0000, 5 * 2 ** 30)
      .u64(0x7f00_0000_0000, 8);
    const start = buildMinidump({
      threads: [{ registers: { rsp: 0x7f00_0000_0000 } }],
      streams: [[9, ranges]],
    });
    const lastOffset = 0x10000 + 5 * 2 ** 30;
    let bytesRead = 0;
    const { crash, memory } = readMinidump({
      name: 'full.dmp',
      size: lastOffset + 8,
      read(offset, length) {
        bytesRead += length;
        return offset === lastOffset ? new Bytes().u64(42).done() : start.subarray(offset, offset + length);
      },
    });
    expect(crash.threads[0].stack).toEqual({ base: 0x7f00_0000_0000n, size: 8 });
    for (let count = 0; count < 1000; count++) expect(memory!.readUnsigned(0x7f00_0000_0000n, 8)).toBe(42n);
    expect(bytesRead).toBeLessThan(4096);
  });
});

describe('the memory map', () => {
  it("comes from Windows' memory info", () => {
    const memoryInfo = [
      { base: 0x1000, size: 0x1000, protect: 0x20 },
      { base: 0x2000, size: 0x1000, protect: 0x104 },
      { base: 0x3000, size: 0x1000, protect: 4, state: 0x2000 },
      { base: 0x4000, size: 0x1000, protect: 1, state: 0x10000 },
    ];
    expect(readBuilt({ os: 'windows', memoryInfo }).memory!.mappings).toEqual([
      { base: 0x1000n, size: 4096, readable: true, writable: false, executable: true },
      { base: 0x2000n, size: 4096, readable: true, writable: true, executable: false, guard: true },
      { base: 0x3000n, size: 4096, readable: false, writable: false, executable: false },
    ]);
  });

  it.each([
    ['its own', 0x47670009],
    ["auxv's", 0x47670008],
  ])("comes from Linux's maps under %s type", (_, type) => {
    const { crash, memory } = readBuilt({
      noSystemInfo: true,
      threads: [{ registers: {} }],
      streams: [[type, MAPS]],
    });
    expect(memory!.mappings).toEqual([
      {
        base: 0x400000n,
        size: 4096,
        readable: true,
        writable: false,
        executable: true,
        name: '/opt/my app/run',
      },
      { base: 0x7ffc0000n, size: 8192, readable: true, writable: true, executable: false },
    ]);
    expect(crash.system.os).toBe('Linux');
    expect(crash.details).toEqual([]);
  });
});
