import { expect, it } from 'vitest';
import { PT, readElf } from '../../../src/symbols/elf/elf-file';
import { elfTableInMemory } from '../../../src/symbols/elf/memory-image';
import { framesAtMark, markIn, memoryOf, nativeSource, store } from '../../support/native-symbols';

const BASE = 0x7f12_3456_0000n;

/** The library as glibc's loader leaves it, with the addresses in its dynamic section relocated. */
function loaded() {
  const source = nativeSource('elf/dynsym-only');
  const bytes = new Map<bigint, number>();
  for (const { type, address, offset, fileSize } of readElf(source).segments) {
    const segment = Buffer.from(source.read(offset, fileSize));
    for (let at = 0; type === PT.DYNAMIC && at < fileSize; at += 16) {
      if (![4, 5, 6, 0x6ffffef5].includes(segment.readUInt32LE(at))) continue;
      segment.writeBigUInt64LE(segment.readBigUInt64LE(at + 8) + BASE, at + 8);
    }
    store(bytes, BASE + BigInt(address), segment);
  }
  return bytes;
}

it('names and unwinds from the image in a dump', () => {
  const bytes = loaded();
  const memory = memoryOf(store(bytes, 0x5000n, Uint8Array.of(0x34, 0x12, 0, 0, 0, 0, 0, 0)));
  const table = elfTableInMemory(memory, BASE);
  expect(framesAtMark(table, 4)).toEqual(['store::audit']);
  const rule = table.unwindRuleAt(table.framesAt(markIn(table, 4))[0].functionStart);
  const result = rule.unwind({ cpu: 'amd64', registers: { rsp: 0x5000n }, memory, moduleBase: BASE });
  expect(result).toEqual({ registers: { rsp: 0x5008n, rip: 0x1234n } });
});

it('gives nothing, and no error, for the parts that the dump lacks', () => {
  const offset = markIn(elfTableInMemory(memoryOf(loaded()), BASE), 4);
  const table = elfTableInMemory(
    memoryOf(new Map([...loaded()].filter(([at]) => at < BASE + BigInt(offset)))),
    BASE,
  );
  expect([table.framesAt(offset), table.unwindRuleAt(offset), table.isCode(offset)]).toEqual([
    [],
    undefined,
    true,
  ]);
  expect(elfTableInMemory(memoryOf(new Map()), BASE)).toBeUndefined();
});
