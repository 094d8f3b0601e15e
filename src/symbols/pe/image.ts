// The headers of a PE image, whether it lies in a file or was loaded into a process.
import { ByteReader } from '../../io/byte-reader';
import { hasMagic, readExactly, sliceSource, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import type { Cpu } from '../../model/cpu';
import { CPU_OF_MACHINE, readSections, SECTION_HEADER_BYTES, sectionAt, type Section } from './sections';

const PE32_PLUS = 0x20b;
const COFF_HEADER_BYTES = 24;
const COFF_SYMBOL_BYTES = 18;
const DIRECTORY_INDEX = { exports: 0, exceptions: 3, relocations: 5, debug: 6, importAddresses: 12 } as const;

export interface PeImage {
  readonly cpu?: Cpu;
  /** The timestamp and the image's size, as `Module.codeId` spells them. */
  readonly codeId: string;
  readonly preferredBase: bigint;
  readonly sections: readonly Section[];
  /** False for a separate debug file, whose sections of code and data are empty. */
  readonly hasCode: boolean;
  /** The image's bytes by RVA. Reads come back short where a section, or what a dump saved, ends. */
  readonly mapped: ByteSource;
  /** What is not loaded into a process. */
  readonly file?: { source: ByteSource; symbols: ByteSource; strings: ByteSource };
  directory(name: keyof typeof DIRECTORY_INDEX): { rva: number; size: number } | undefined;
}

/** DOS and 16-bit programs start with `MZ` too. */
export function hasPeHeader(source: ByteSource): boolean {
  const head = source.read(0, 64);
  return (
    head.length === 64 && hasMagic(head, 'MZ') && hasMagic(source.read(headerOffset(source), 4), 'PE\0\0')
  );
}

export function readPeImage(source: ByteSource, layout: 'file' | 'loaded'): PeImage {
  if (!hasPeHeader(source)) throw new FormatError('it has no PE header');
  const start = headerOffset(source);
  const coff = ByteReader.at(source, start, COFF_HEADER_BYTES, 'the PE header').skip(4);
  const machine = coff.u16();
  const sectionCount = coff.u16();
  const timestamp = coff.u32();
  const symbolsAt = coff.u32();
  const symbolBytes = coff.u32() * COFF_SYMBOL_BYTES;
  const optionalBytes = coff.u16();

  const optional = ByteReader.at(source, start + COFF_HEADER_BYTES, optionalBytes, 'the optional header');
  const wide = optional.u16() === PE32_PLUS;
  const preferredBase = wide ? optional.seek(24).u64() : BigInt(optional.seek(28).u32());
  const imageSize = optional.seek(56).u32();
  const headerBytes = optional.u32();
  const directoryCount = optional.seek(wide ? 108 : 92).u32();
  const directories = optional.take(Math.min(optional.remaining, directoryCount * 8));

  const sectionsAt = start + COFF_HEADER_BYTES + optionalBytes;
  const sections = readSections(
    readExactly(source, sectionsAt, sectionCount * SECTION_HEADER_BYTES, 'the section table'),
  );
  const coffTables = sliceSource(source, symbolsAt, symbolsAt ? source.size : 0);
  const hasCode = sections.some((section) => section.executable && section.fileSize > 0);
  return {
    hasCode,
    cpu: CPU_OF_MACHINE[machine],
    codeId: timestamp.toString(16).padStart(8, '0') + imageSize.toString(16),
    preferredBase,
    sections,
    mapped: layout === 'file' ? mapSections(source, sections, headerBytes, imageSize) : source,
    file:
      layout === 'file'
        ? {
            source,
            symbols: sliceSource(coffTables, 0, symbolBytes),
            strings: sliceSource(coffTables, symbolBytes, source.size),
          }
        : undefined,
    directory(name) {
      if ((name !== 'debug' && !hasCode) || directories.seek(DIRECTORY_INDEX[name] * 8).remaining < 8)
        return undefined;
      const entry = { rva: directories.u32(), size: directories.u32() };
      return entry.rva && entry.size ? entry : undefined;
    },
  };
}

function headerOffset(source: ByteSource): number {
  return ByteReader.at(source, 0x3c, 4, 'the DOS header').u32();
}

function mapSections(file: ByteSource, sections: Section[], headerBytes: number, size: number): ByteSource {
  return {
    name: file.name,
    size,
    read(rva, length) {
      const section = sectionAt(sections, rva) ?? { rva: 0, fileOffset: 0, fileSize: headerBytes };
      return sliceSource(file, section.fileOffset, section.fileSize).read(
        rva - section.rva,
        rva < 0 ? 0 : length,
      );
    },
  };
}
