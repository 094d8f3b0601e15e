import { expect, it } from 'vitest';
import { sourceOfBytes } from '../../../src/io/byte-source';
import { DiskIndexCache } from '../../../src/io/index-cache';
import { markIn, nativeBytes, openNative } from '../../support/native-symbols';
import { scratchFolder } from '../../support/scratch';

/** Padded to a size whose answers are worth remembering. */
function large(name: string, stamp: string) {
  const source = sourceOfBytes(name, new Uint8Array(Buffer.concat([nativeBytes(name)], 4 * 1024 * 1024)));
  const reads = { count: 0 };
  return {
    ...source,
    stamp,
    reads,
    read: (at: number, length: number) => (reads.count++, source.read(at, length)),
  };
}

it('answers again without reading, until the file changes', async () => {
  const cache = new DiskIndexCache(scratchFolder());
  const first = await openNative(large('elf/gcc-dwarf5', 'monday'), { cache });
  const offset = markIn(first, 1);
  const frames = await first.framesAt(offset);
  for (const [stamp, reads] of [
    ['monday', false],
    ['tuesday', true],
  ] as const) {
    const source = large('elf/gcc-dwarf5', stamp);
    const table = await openNative(source, { cache });
    source.reads.count = 0;
    expect(table.framesAt(offset)).toEqual(frames);
    expect(source.reads.count > 0).toBe(reads);
  }
});

it('does not remember an answer that lacked a .dwo file', async () => {
  const cache = new DiskIndexCache(scratchFolder());
  const lacking = await openNative(large('elf/gcc-split5', 'monday'), { cache, findRelated: () => [] });
  const offset = markIn(lacking, 1);
  expect(await lacking.framesAt(offset)).toHaveLength(1);
  expect((await openNative(large('elf/gcc-split5', 'monday'), { cache })).framesAt(offset)).toHaveLength(3);
});
