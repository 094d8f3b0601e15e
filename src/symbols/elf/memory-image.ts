import { availableLength, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { NO_CACHE } from '../../io/index-cache';
import type { ProcessMemory } from '../../model/memory';
import type { SymbolTable } from '../symbol-table';
import { dynamicSymbolsOf } from './dynamic-symbols';
import { isLittleEndianElf, readElf } from './elf-file';
import { elfTable } from './elf-table';
import { layoutInMemory } from './layout';

/** The image's segments bound every read, so the module's size, which dumps often get wrong, is not needed. */
const ADDRESSABLE_BYTES = 2 ** 48;

/**
 * Unwind rules, exported names and code from an ELF image in the dump's own memory; undefined where the dump
 * lacks its headers. A dump may hold any part of the rest, so what is missing is not damage.
 */
export function elfTableInMemory(memory: ProcessMemory, base: bigint): SymbolTable | undefined {
  const source: ByteSource = {
    name: 'the image in the dump',
    size: ADDRESSABLE_BYTES,
    read: (offset, length) =>
      memory.read(base + BigInt(offset), availableLength(ADDRESSABLE_BYTES, offset, length)),
  };
  if (!isLittleEndianElf(source.read(0, 16))) return undefined;
  const table = unlessMissing(() => {
    const elf = readElf(source, 'segments');
    const layout = layoutInMemory(elf);
    const symbolSections = dynamicSymbolsOf(elf, layout, Number(base) - elf.loadAddress);
    return elfTable({ elf, layout, symbolSections, cache: NO_CACHE, notes: new Set() });
  });
  return (
    table && {
      ...table,
      framesAt: (offset) =>
        unlessMissing(() => table.framesAt(offset))?.filter((frame) => frame.function) ?? [],
      unwindRuleAt: (offset) => unlessMissing(() => table.unwindRuleAt(offset)),
    }
  );
}

function unlessMissing<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}
