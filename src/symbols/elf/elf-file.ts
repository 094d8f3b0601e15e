// The headers of a little-endian ELF file, 32 or 64 bit.
import { ByteReader } from '../../io/byte-reader';
import { hasMagic, sliceSource, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import type { Cpu } from '../../model/cpu';

export const ET = { REL: 1, EXEC: 2, DYN: 3 } as const;
export const PT = { LOAD: 1, DYNAMIC: 2, NOTE: 4, GNU_EH_FRAME: 0x6474e550, ARM_EXIDX: 0x70000001 } as const;
export const SHT = { SYMTAB: 2, NOTE: 7, NOBITS: 8, DYNSYM: 11 } as const;
export const SHF = { WRITE: 1, ALLOC: 2, EXECINSTR: 4, TLS: 0x400, COMPRESSED: 0x800 } as const;

const MACHINES: Partial<Record<number, Cpu>> = { 3: 'x86', 40: 'arm', 62: 'amd64', 183: 'arm64' };
const SHN_XINDEX = 0xffff;
const PF_X = 1;
const PAGE_BYTES = 4096;

export interface Segment {
  type: number;
  executable: boolean;
  offset: number;
  address: number;
  fileSize: number;
  memorySize: number;
  alignment: number;
}

export interface Section {
  name: string;
  type: number;
  flags: number;
  address: number;
  offset: number;
  size: number;
  link: number;
  alignment: number;
}

export interface ElfFile {
  readonly source: ByteSource;
  readonly type: number;
  readonly cpu: Cpu | undefined;
  readonly addressSize: 4 | 8;
  readonly segments: readonly Segment[];
  readonly sections: readonly Section[];
  /** Why the section headers could not be read, as in a file that is cut off. */
  readonly sectionDamage?: FormatError;
  /** The page of the first loaded segment, as linked. Module offsets count from it. */
  readonly loadAddress: number;
}

export function isLittleEndianElf(head: Uint8Array): boolean {
  return hasMagic(head, '\x7fELF') && (head[4] === 1 || head[4] === 2) && head[5] === 1;
}

/** Section headers are not loaded, so an image in memory has `segments` only. */
export function readElf(source: ByteSource, headers: 'all' | 'segments' = 'all'): ElfFile {
  const reader = new ByteReader(source.read(0, 64), 'the ELF header');
  if (!isLittleEndianElf(reader.data)) throw new FormatError('it is not a little-endian ELF file');
  const addressSize = reader.data[4] === 2 ? 8 : 4;
  const type = reader.seek(16).u16();
  const cpu = MACHINES[reader.u16()];
  const segmentsOffset = readWord(reader.skip(4 + addressSize), addressSize);
  const sectionsOffset = readWord(reader, addressSize);
  const [segmentSize, segmentCount] = [reader.skip(6).u16(), reader.u16()];
  const sectionTable = {
    offset: sectionsOffset,
    entrySize: reader.u16(),
    count: reader.u16(),
    names: reader.u16(),
  };

  const table = ByteReader.at(
    source,
    segmentsOffset,
    segmentSize * segmentCount,
    'the ELF program header table',
  );
  const segments = Array.from({ length: segmentCount }, () =>
    readSegment(table.take(segmentSize), addressSize),
  );
  const firstAddress = segments.find((segment) => segment.type === PT.LOAD)?.address ?? 0;
  const file = {
    source,
    type,
    cpu,
    addressSize,
    segments,
    loadAddress: firstAddress - (firstAddress % PAGE_BYTES),
  } as const;
  try {
    const hasSections = headers === 'all' && sectionsOffset > 0;
    return { ...file, sections: hasSections ? readSections(source, sectionTable, addressSize) : [] };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return { ...file, sections: [], sectionDamage: error };
  }
}

export function readWord(reader: ByteReader, addressSize: number): number {
  return addressSize === 8 ? reader.u64Number() : reader.u32();
}

/** A debug file lists the executable's sections too, but without their bytes; those do not count. */
export function findSection({ sections }: ElfFile, name: string): Section | undefined {
  return sections.findLast(
    (section) => section.name === name && section.type !== SHT.NOBITS && section.size > 0,
  );
}

/** As stored, so perhaps compressed. */
export function storedBytes({ source }: ElfFile, { offset, size }: Section): ByteSource {
  return sliceSource(source, offset, size);
}

function readSegment(reader: ByteReader, addressSize: number): Segment {
  const word = (): number => readWord(reader, addressSize);
  const type = reader.u32();
  let flags = addressSize === 8 ? reader.u32() : 0;
  const [offset, address, , fileSize, memorySize] = [word(), word(), word(), word(), word()];
  if (addressSize === 4) flags = reader.u32();
  return { type, executable: (flags & PF_X) !== 0, offset, address, fileSize, memorySize, alignment: word() };
}

function readSections(
  source: ByteSource,
  { offset, entrySize, count, names }: { offset: number; entrySize: number; count: number; names: number },
  addressSize: number,
): Section[] {
  const what = 'the ELF section header table';
  // Numbers that do not fit the file header are kept in the first section's.
  const first = readSection(ByteReader.at(source, offset, entrySize, what), addressSize).section;
  const total = count === 0 ? first.size : count;
  const table = ByteReader.at(source, offset, entrySize * total, what);
  const headers = Array.from({ length: total }, () => readSection(table.take(entrySize), addressSize));
  const namesSection = headers[names === SHN_XINDEX ? first.link : names]?.section;
  const strings = source.read(namesSection?.offset ?? 0, namesSection?.size ?? 0);
  for (const { section, nameOffset } of headers) {
    // No name that matters is longer, and a table without NULs must not cost its whole length for each section.
    section.name = new ByteReader(strings.subarray(nameOffset, nameOffset + 64), what).cString();
  }
  return headers.map(({ section }) => section);
}

function readSection(reader: ByteReader, addressSize: number): { section: Section; nameOffset: number } {
  const word = (): number => readWord(reader, addressSize);
  const [nameOffset, type] = [reader.u32(), reader.u32()];
  const [flags, address, offset, size, link] = [word(), word(), word(), word(), reader.u32()];
  reader.skip(4);
  return { section: { name: '', type, flags, address, offset, size, link, alignment: word() }, nameOffset };
}
