// What executables and PDBs both record about an image: its machine and its section headers.
import { ByteReader } from '../../io/byte-reader';
import { lastIndexWhere } from '../../io/sorted';
import type { Cpu } from '../../model/cpu';

export const SECTION_HEADER_BYTES = 40;
const IMAGE_SCN_MEM_EXECUTE = 0x2000_0000;
const IMAGE_SCN_MEM_WRITE = 0x8000_0000;

export const CPU_OF_MACHINE: Readonly<Partial<Record<number, Cpu>>> = {
  0x14c: 'x86',
  0x8664: 'amd64',
  0x1c4: 'arm',
  0xaa64: 'arm64',
};

export interface Section {
  /** A name of more than 8 characters is `/OFFSET`, into the COFF string table. */
  name: string;
  rva: number;
  size: number;
  fileOffset: number;
  /** Without the padding that the file adds. */
  fileSize: number;
  executable: boolean;
  writable: boolean;
}

export function readSections(headers: Uint8Array): Section[] {
  const reader = new ByteReader(headers, 'the section table');
  const sections: Section[] = [];
  while (reader.remaining >= SECTION_HEADER_BYTES) {
    const name = reader.fixedString(8);
    const virtualSize = reader.u32();
    const rva = reader.u32();
    const rawSize = reader.u32();
    const fileOffset = reader.u32();
    const flags = reader.skip(12).u32();
    const executable = (flags & IMAGE_SCN_MEM_EXECUTE) !== 0;
    const writable = (flags & IMAGE_SCN_MEM_WRITE) !== 0;
    const size = virtualSize || rawSize;
    sections.push({ name, rva, size, fileOffset, fileSize: Math.min(size, rawSize), executable, writable });
  }
  return sections;
}

/** The loader accepts sections in ascending order only. */
export function sectionAt(sections: readonly Section[], rva: number): Section | undefined {
  const section = sections[lastIndexWhere(sections.length, (index) => (sections[index]?.rva ?? 0) <= rva)];
  return section && rva < section.rva + section.size ? section : undefined;
}

export function isCodeAt(sections: readonly Section[], rva: number): boolean {
  return sectionAt(sections, rva)?.executable ?? false;
}
