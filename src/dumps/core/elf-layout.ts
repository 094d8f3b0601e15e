// The parts of ELF that a core file and the images inside it have in common.
import { ByteReader } from '../../io/byte-reader';
import { hasMagic } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';

export const ELF_HEADER_BYTES = 64;
export const PT_LOAD = 1;
export const PT_DYNAMIC = 2;
export const PT_NOTE = 4;
export const PF_X = 1;
export const PF_W = 2;
export const PF_R = 4;

export type WordSize = 4 | 8;

export interface ElfHeader {
  wordSize: WordSize;
  machine: number;
  entry: bigint;
  segmentsOffset: number;
  segmentBytes: number;
  segmentCount: number;
  sectionsOffset: number;
}

export interface Segment {
  type: number;
  flags: number;
  offset: number;
  address: bigint;
  fileSize: number;
  memorySize: number;
  alignment: number;
}

export interface Note {
  owner: string;
  type: number;
  content: Uint8Array;
  /** Where the content starts, from the start of the notes. */
  offset: number;
}

export const isElf = (head: Uint8Array): boolean => hasMagic(head, '\x7fELF');

export function readWord(reader: ByteReader, size: WordSize): bigint {
  return size === 8 ? reader.u64() : BigInt(reader.u32());
}

/** For little-endian files. */
export function parseElfHeader(bytes: Uint8Array): ElfHeader {
  const header = new ByteReader(bytes, 'the ELF header');
  const wordSize = header.seek(4).u8() === 1 ? 4 : 8;
  const machine = header.seek(18).u16();
  const entry = readWord(header.skip(4), wordSize);
  const segmentsOffset = Number(readWord(header, wordSize));
  const sectionsOffset = Number(readWord(header, wordSize));
  const [segmentBytes, segmentCount] = [header.skip(6).u16(), header.u16()];
  if (segmentBytes < (wordSize === 8 ? 56 : 32)) throw new FormatError('its program headers are too small');
  return { wordSize, machine, entry, segmentsOffset, segmentBytes, segmentCount, sectionsOffset };
}

/** As many program headers as `bytes` holds. */
export function parseSegments(bytes: Uint8Array, { wordSize, segmentBytes }: ElfHeader): Segment[] {
  const table = new ByteReader(bytes, 'the program headers');
  return Array.from({ length: Math.floor(bytes.length / segmentBytes) }, () => {
    const entry = table.take(segmentBytes);
    const number = (): number => Number(readWord(entry, wordSize));
    const type = entry.u32();
    const earlyFlags = wordSize === 8 ? entry.u32() : undefined;
    const [offset, address] = [number(), readWord(entry, wordSize)];
    entry.skip(wordSize);
    const [fileSize, memorySize, flags] = [number(), number(), earlyFlags ?? entry.u32()];
    return { type, flags, offset, address, fileSize, memorySize, alignment: number() };
  });
}

/** The notes up to the first that is cut off. */
export function parseNotes(bytes: Uint8Array, alignment: number): Note[] {
  const unit = alignment === 8 ? 8 : 4;
  const aligned = (position: number): number => Math.ceil(position / unit) * unit;
  const notes: Note[] = [];
  for (
    const reader = new ByteReader(bytes, 'a note');
    reader.remaining >= 12 && notes.length < LIMITS.coreNotes;
  ) {
    const [ownerBytes, size, type] = [reader.u32(), reader.u32(), reader.u32()];
    const offset = aligned(reader.position + ownerBytes);
    if (ownerBytes === 0 || offset + size > bytes.length) break;
    notes.push({
      owner: reader.fixedString(ownerBytes),
      type,
      content: bytes.subarray(offset, offset + size),
      offset,
    });
    reader.seek(aligned(offset + size));
  }
  return notes;
}
