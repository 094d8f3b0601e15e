import type { ByteReader } from '../../io/byte-reader';
import type { Cpu } from '../../model/cpu';
import type { MemoryMapping } from '../../model/memory';
import { parseProcMaps } from '../proc-maps';
import { SavedMemory, type SavedRegion } from '../saved-memory';
import { readAddress } from './addresses';
import type { DumpFile } from './dump-file';
import type { ThreadRecord } from './threads';

const DESCRIPTOR_BYTES = 16;
const MEM_COMMIT = 0x1000;
const MEM_FREE = 0x10000;
const PAGE_READABLE = 0xee;
const PAGE_WRITABLE = 0xcc;
const PAGE_EXECUTABLE = 0xf0;
const PAGE_GUARD = 0x100;

export function readMemory(dump: DumpFile, cpu: Cpu | undefined, threads: ThreadRecord[]): SavedMemory {
  const regions = [
    ...(dump.read('Memory64List', (stream) => parseMemory64List(dump, stream, cpu)) ?? []),
    ...(dump.read('MemoryList', (stream) => parseMemoryList(dump, stream, cpu)) ?? []),
    // In a dump of all memory, a stack's 32-bit offset may have wrapped around.
    ...(dump.has('Memory64List') ? [] : threads.map((thread) => thread.stack)),
  ].filter((region) => region.offset !== 0);
  if (regions.some(({ offset, size }) => size > 0 && offset + size > dump.source.size)) {
    dump.warnings.add('The file ends before its saved memory does, so stacks may be short or missing.');
  }
  const memory = new SavedMemory(dump.source, regions, readMappings(dump, cpu));
  if (memory.warning) dump.warnings.add(memory.warning);
  return memory;
}

function parseMemoryList(dump: DumpFile, stream: ByteReader, cpu: Cpu | undefined): SavedRegion[] {
  return dump
    .list(stream, DESCRIPTOR_BYTES, 'memory ranges')
    .map((entry) => ({ base: readAddress(entry, cpu), size: entry.u32(), offset: entry.u32() }));
}

/** Its ranges lie one after another in the file, which lets them pass 4 GB. */
function parseMemory64List(dump: DumpFile, stream: ByteReader, cpu: Cpu | undefined): SavedRegion[] {
  const count = stream.u64Number();
  let offset = stream.u64Number();
  return dump.entries(stream, count, DESCRIPTOR_BYTES, 'memory ranges').map((entry) => {
    const region = { base: readAddress(entry, cpu), size: entry.u64Number(), offset };
    offset += region.size;
    return region;
  });
}

function readMappings(dump: DumpFile, cpu: Cpu | undefined): MemoryMapping[] {
  // The first Linux writer stored the map under the auxv stream's type; a real auxv parses as no mappings.
  for (const name of ['LinuxMaps', 'LinuxAuxv'] as const) {
    for (const stream of dump.streamsNamed(name)) {
      const mappings = dump.parse(stream, (text) => parseProcMaps(text.cString())) ?? [];
      if (mappings.length > 0) return mappings;
    }
  }
  return dump.read('MemoryInfoList', (stream) => parseMemoryInfoList(dump, stream, cpu)) ?? [];
}

function parseMemoryInfoList(dump: DumpFile, stream: ByteReader, cpu: Cpu | undefined): MemoryMapping[] {
  const [headerBytes, entryBytes] = [stream.u32(), stream.u32()];
  const count = headerBytes >= 16 ? stream.u64Number() : stream.u32();
  return dump.entries(stream.seek(0).skip(headerBytes), count, entryBytes, 'mappings').flatMap((entry) => {
    const [base, size, state] = [readAddress(entry, cpu), entry.seek(24).u64Number(), entry.u32()];
    if (state === MEM_FREE || size === 0) return [];
    const protection = state === MEM_COMMIT ? entry.u32() : 0;
    return {
      base,
      size,
      readable: (protection & PAGE_READABLE) !== 0,
      writable: (protection & PAGE_WRITABLE) !== 0,
      executable: (protection & PAGE_EXECUTABLE) !== 0,
      ...(protection & PAGE_GUARD ? { guard: true } : {}),
    };
  });
}
