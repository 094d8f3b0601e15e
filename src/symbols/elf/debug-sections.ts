import { ByteReader } from '../../io/byte-reader';
import { hasMagic, sliceSource, type ByteSource } from '../../io/byte-source';
import { zlibSource, zstdSource } from '../../io/compression';
import { FormatError } from '../../io/errors';
import type { IndexCache } from '../../io/index-cache';
import { findSection, readWord, SHF, storedBytes, type ElfFile, type Section } from './elf-file';

const ELFCOMPRESS = { ZLIB: 1, ZSTD: 2 } as const;

export function hasDebugSection(elf: ElfFile, name: string): boolean {
  return findDebugSection(elf, name) !== undefined;
}

/** The unpacked bytes of the section `.debug_NAME`. */
export function debugSection(elf: ElfFile, name: string, cache: IndexCache): ByteSource | undefined {
  const section = findDebugSection(elf, name);
  if (!section) return undefined;
  const stored = storedBytes(elf, section);
  const reader = new ByteReader(stored.read(0, 24), section.name);
  const rest = (): ByteSource => sliceSource(stored, reader.position, stored.size);
  if (section.flags & SHF.COMPRESSED) {
    const method = reader.u32();
    const size = readWord(reader.seek(elf.addressSize), elf.addressSize);
    reader.skip(elf.addressSize);
    if (method === ELFCOMPRESS.ZLIB) return zlibSource(rest(), size, section.name, cache);
    if (method === ELFCOMPRESS.ZSTD) return zstdSource(rest(), size, section.name);
    throw new FormatError(`${section.name} is compressed by the unknown method ${method}`);
  }
  if (!section.name.startsWith('.zdebug') || !hasMagic(reader.data, 'ZLIB')) return stored;
  const size = reader.skip(4).u32BigEndian() * 2 ** 32 + reader.u32BigEndian();
  return zlibSource(rest(), size, section.name, cache);
}

function findDebugSection(elf: ElfFile, name: string): Section | undefined {
  return findSection(elf, `.debug_${name}`) ?? findSection(elf, `.zdebug_${name}`);
}
