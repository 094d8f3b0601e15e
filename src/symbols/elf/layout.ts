import { ImageLayout, type ImagePart } from '../dwarf/image-layout';
import { PT, SHF, SHT, type ElfFile } from './elf-file';

/**
 * By sections where there are any: they tell code from constants in one segment, and a debug file may keep
 * the executable's program headers although it has none of those bytes.
 */
export function layoutOfFile(elf: ElfFile): ImageLayout {
  const sections = elf.sections
    .filter(({ flags }) => flags & SHF.ALLOC && !(flags & SHF.TLS))
    .map(({ address, size, flags, type, offset }) => ({
      start: address,
      end: address + size,
      isCode: (flags & SHF.EXECINSTR) !== 0,
      isConstant: !(flags & SHF.WRITE),
      fileOffset: type === SHT.NOBITS ? undefined : offset,
    }));
  return new ImageLayout(elf.source, sections.length > 0 ? sections : loadedParts(elf));
}

/** For an `ElfFile` whose source is the process's memory from the load address on. */
export function layoutInMemory(elf: ElfFile): ImageLayout {
  const parts = loadedParts(elf).map((part) => ({ ...part, fileOffset: part.start - elf.loadAddress }));
  return new ImageLayout(elf.source, parts);
}

function loadedParts({ segments }: ElfFile): ImagePart[] {
  return segments
    .filter(({ type }) => type === PT.LOAD)
    .map(({ address, fileSize, executable, offset }) => ({
      start: address,
      end: address + fileSize,
      isCode: executable,
      fileOffset: offset,
    }));
}
