// The headers of Mach-O files: the slices of a fat file, and the load commands of one image.
import { ByteReader } from '../../io/byte-reader';
import { hasMagic, sliceSource, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import type { Cpu } from '../../model/cpu';
import type { DwarfSections } from '../dwarf/dwarf-file';

const LC = { SEGMENT: 0x1, SYMTAB: 0x2, SEGMENT_64: 0x19, UUID: 0x1b, FUNCTION_STARTS: 0x26 } as const;
const CPU_TYPES: Partial<Record<number, Cpu>> = {
  7: 'x86',
  0x1000007: 'amd64',
  12: 'arm',
  0x100000c: 'arm64',
};
const HOLDS_INSTRUCTIONS = 0x80000400;
/** Java classes have the same magic as fat files, and in place of the count a version of 45 or more. */
const MOST_SLICES = 44;

export interface FileRange {
  offset: number;
  size: number;
}

export interface Section {
  name: string;
  address: number;
  size: number;
  isCode: boolean;
  isConstant: boolean;
  /** Undefined where the file lacks the bytes, as a dSYM lacks the code. */
  fileOffset: number | undefined;
}

export interface MachOFile {
  source: ByteSource;
  cpu: Cpu | undefined;
  addressSize: 4 | 8;
  uuid?: Uint8Array;
  /** The address of `__TEXT`, as linked. Module offsets count from it, so the slide never matters. */
  loadAddress: number;
  sections: Section[];
  symbols?: { entries: FileRange; strings: FileRange };
  functionStarts?: FileRange;
}

export function isThin(head: Uint8Array): boolean {
  return (head[0] === 0xce || head[0] === 0xcf) && hasMagic(head, '\xfa\xed\xfe', 1);
}

export function isFat(head: Uint8Array): boolean {
  const hasFatMagic = hasMagic(head, '\xca\xfe\xba') && (head[3] === 0xbe || head[3] === 0xbf);
  return hasFatMagic && hasMagic(head, '\0\0\0', 4) && (head[7] ?? Infinity) <= MOST_SLICES;
}

export function readSlices(fat: ByteSource): FileRange[] {
  const reader = new ByteReader(fat.read(0, 8 + 32 * MOST_SLICES), 'the fat Mach-O header');
  const isWide = reader.data[3] === 0xbf;
  const word = (): number => (isWide ? reader.u32BigEndian() * 2 ** 32 : 0) + reader.u32BigEndian();
  return Array.from({ length: reader.seek(4).u32BigEndian() }, () => {
    reader.skip(8);
    const slice = { offset: word(), size: word() };
    reader.skip(isWide ? 8 : 4);
    return slice;
  });
}

export function readMachO(source: ByteSource): MachOFile {
  const header = ByteReader.at(source, 0, 28, 'the Mach-O header');
  if (!isThin(header.data)) throw new FormatError('it is not a little-endian Mach-O file');
  const addressSize = header.data[0] === 0xcf ? 8 : 4;
  const file: MachOFile = {
    source,
    cpu: CPU_TYPES[header.seek(4).u32()],
    addressSize,
    loadAddress: 0,
    sections: [],
  };
  const commands = ByteReader.at(
    source,
    24 + addressSize,
    header.seek(20).u32(),
    'the list of Mach-O load commands',
  );
  for (let left = header.seek(16).u32(); left > 0; left--) {
    const kind = commands.u32();
    const command = commands.take(commands.u32() - 8, 'a Mach-O load command');
    if (kind === LC.SEGMENT || kind === LC.SEGMENT_64) readSegment(command, file);
    else if (kind === LC.UUID) file.uuid = command.bytes(16);
    else if (kind === LC.FUNCTION_STARTS)
      file.functionStarts = { offset: command.u32(), size: command.u32() };
    else if (kind === LC.SYMTAB) {
      const entries = { offset: command.u32(), size: command.u32() * (8 + addressSize) };
      file.symbols = { entries, strings: { offset: command.u32(), size: command.u32() } };
    }
  }
  return file;
}

/** Only a section whose bytes the file has. Names are cut to the 16 characters that the format has room for. */
export function findSection({ sections }: MachOFile, name: string): Section | undefined {
  return sections.find((it) => it.name === name.slice(0, 16) && it.size > 0 && it.fileOffset !== undefined);
}

export function sectionBytes({ source }: MachOFile, { fileOffset, size }: Section): ByteSource {
  return sliceSource(source, fileOffset ?? source.size, size);
}

export function dwarfSectionsOf(file: MachOFile): DwarfSections {
  return (name) => {
    const section = findSection(file, `__debug_${name}`);
    return section && sectionBytes(file, section);
  };
}

function readSegment(reader: ByteReader, file: MachOFile): void {
  const word = (): number => (file.addressSize === 8 ? reader.u64Number() : reader.u32());
  const segmentName = reader.fixedString(16);
  const [segmentAddress, , segmentOffset, fileSize] = [word(), word(), word(), word()];
  if (segmentName === '__TEXT') file.loadAddress = segmentAddress;
  const count = reader.skip(8).u32();
  reader.skip(4);
  for (let index = 0; index < count; index++) {
    const name = reader.fixedString(16);
    reader.skip(16);
    const [address, size, offset] = [word(), word(), reader.u32()];
    const isCode = (reader.skip(12).u32() & HOLDS_INSTRUCTIONS) !== 0;
    reader.skip(4 + file.addressSize);
    // The field has 32 bits, so in a dSYM over 4 GB it has wrapped around; the address says how often.
    const wraps = Math.max(0, Math.round((segmentOffset + address - segmentAddress - offset) / 2 ** 32));
    const fileOffset = offset === 0 || fileSize === 0 ? undefined : offset + wraps * 2 ** 32;
    file.sections.push({ name, address, size, isCode, isConstant: segmentName === '__TEXT', fileOffset });
  }
}
