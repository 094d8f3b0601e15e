// An ELF image as the loader mapped it. Cores keep the first page of each, which is enough to identify it.
import { FormatError } from '../../io/errors';
import type { AddressRange, ProcessMemory } from '../../model/memory';
import {
  ELF_HEADER_BYTES,
  isElf,
  parseElfHeader,
  parseNotes,
  parseSegments,
  PT_LOAD,
  PT_NOTE,
  type Note,
  type Segment,
} from './elf-layout';

const PAGE_BYTES = 4096;
const LONGEST_TABLE = 16 * 1024;
const MOST_NOTE_SEGMENTS = 16;

export interface LoadedImage extends AddressRange {
  /** With the addresses that they have in the process. */
  segments: Segment[];
  notes: Note[];
}

export function readLoadedImage(memory: ProcessMemory, base: bigint): LoadedImage | undefined {
  const linked = readSegments(memory, base);
  const first = linked.find(({ type }) => type === PT_LOAD);
  if (!first) return undefined;
  const bias = base - (first.address - BigInt(first.offset));
  const segments = linked.map((segment) => ({ ...segment, address: segment.address + bias }));
  const ends = segments.map(({ type, address, memorySize }) =>
    type === PT_LOAD ? Number(address - base) + memorySize : 0,
  );
  const notes = segments
    .filter(({ type }) => type === PT_NOTE)
    .slice(0, MOST_NOTE_SEGMENTS)
    .flatMap(({ address, fileSize, alignment }) =>
      parseNotes(memory.read(address, Math.min(fileSize, LONGEST_TABLE)), alignment),
    );
  return { base, size: Math.ceil(Math.max(1, ...ends) / PAGE_BYTES) * PAGE_BYTES, segments, notes };
}

export function noteOf(image: LoadedImage | undefined, owner: string, type: number): Uint8Array | undefined {
  return image?.notes.find((note) => note.owner === owner && note.type === type)?.content;
}

function readSegments(memory: ProcessMemory, base: bigint): Segment[] {
  const head = memory.read(base, ELF_HEADER_BYTES);
  if (!isElf(head)) return [];
  try {
    const header = parseElfHeader(head);
    const length = Math.min(header.segmentCount * header.segmentBytes, LONGEST_TABLE);
    return parseSegments(memory.read(base + BigInt(header.segmentsOffset), length), header);
  } catch (error) {
    if (error instanceof FormatError) return [];
    throw error;
  }
}
