// Finds `.dynsym` the way the loader does, for images without section headers.
import { ByteReader } from '../../io/byte-reader';
import type { ImageLayout } from '../dwarf/image-layout';
import { PT, readWord, type ElfFile } from './elf-file';
import type { SymbolSection } from './symbols';

const DT = { NULL: 0, HASH: 4, STRTAB: 5, SYMTAB: 6, STRSZ: 10, GNU_HASH: 0x6ffffef5 } as const;

/** `loadBias` is for an image in memory, where glibc has added it to the table's addresses. */
export function dynamicSymbolsOf(elf: ElfFile, layout: ImageLayout, loadBias = 0): SymbolSection[] {
  const { addressSize } = elf;
  const segment = elf.segments.find(({ type }) => type === PT.DYNAMIC);
  if (!segment) return [];
  const reader = new ByteReader(layout.read(segment.address, segment.fileSize), 'the dynamic section');
  const values = new Map<number, number>();
  while (reader.remaining >= 2 * addressSize && !values.has(DT.NULL)) {
    values.set(readWord(reader, addressSize), readWord(reader, addressSize));
  }
  const addressOf = (tag: number): number | undefined => {
    const value = values.get(tag);
    return value === undefined || layout.bytesFrom(value).size > 0 ? value : value - loadBias;
  };
  const [symbols, strings, hash, gnuHash] = [DT.SYMTAB, DT.STRTAB, DT.HASH, DT.GNU_HASH].map(addressOf);
  if (symbols === undefined || strings === undefined) return [];
  const wordAt = (address: number): number | undefined => {
    const bytes = layout.read(address, 4);
    return bytes.length === 4 ? new ByteReader(bytes, 'the symbol hash table').u32() : undefined;
  };
  const count = hash ? wordAt(hash + 4) : gnuHash && countByGnuHash(gnuHash, addressSize, layout, wordAt);
  const entries = layout.bytesFrom(symbols, (count ?? 0) * (addressSize === 8 ? 24 : 16));
  return [{ entries, strings: layout.bytesFrom(strings, values.get(DT.STRSZ)), isComplete: false }];
}

/** The last symbol ends the chain of the highest bucket. */
function countByGnuHash(
  table: number,
  addressSize: number,
  layout: ImageLayout,
  wordAt: (address: number) => number | undefined,
): number {
  const [bucketCount = 0, firstHashed = 0, filterWords = 0] = [0, 4, 8].map((at) => wordAt(table + at));
  const bucketsAddress = table + 16 + filterWords * addressSize;
  const buckets = new ByteReader(layout.read(bucketsAddress, 4 * bucketCount), 'the symbol hash table');
  let last = 0;
  while (buckets.remaining >= 4) last = Math.max(last, buckets.u32());
  if (last < firstHashed) return firstHashed;
  const chain = bucketsAddress + 4 * (bucketCount - firstHashed);
  while ((wordAt(chain + 4 * last) ?? 1) % 2 === 0) last++;
  return last + 1;
}
