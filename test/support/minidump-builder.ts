// Writes minidumps for tests. It shares no layout with the reader, so a mistake in one shows in the other.
import { Bytes } from './minidump-builder-bytes';
import { contextBytes, type BuilderCpu, type RegisterValues } from './minidump-builder-contexts';

type Integer = number | bigint;

/** Memory as pointer-sized `words` or as `bytes`. */
export interface MemorySpec {
  base: Integer;
  words?: Integer[];
  bytes?: Uint8Array;
}

export interface ThreadSpec {
  /** By default 1, 2, 3 and so on. */
  id?: number;
  name?: string;
  teb?: Integer;
  registers?: RegisterValues;
  contextFlags?: number;
  stack?: MemorySpec;
}

export interface ModuleSpec {
  path: string;
  base: Integer;
  size: number;
  timestamp?: number;
  version?: [number, number, number, number];
  /** An ELF build id in hex. */
  buildId?: string;
  /** `guid` is 32 hex digits in printed order; 8 digits make a PDB 2.0 record. Mach-O UUIDs go here too. */
  pdb?: { guid: string; age?: number; file?: string };
}

export interface ExceptionSpec {
  /** By default the first thread. */
  threadId?: number;
  code: number;
  flags?: number;
  address?: Integer;
  parameters?: Integer[];
  /** By default those of the thread. */
  registers?: RegisterValues;
}

export interface DumpSpec {
  cpu?: BuilderCpu;
  os?: keyof typeof PLATFORMS;
  osVersion?: [number, number, number, string?];
  /** Seconds since 1970. */
  time?: number;
  threads?: ThreadSpec[];
  modules?: ModuleSpec[];
  unloadedModules?: ModuleSpec[];
  memory?: MemorySpec[];
  /** Windows' `MEMORY_BASIC_INFORMATION`; committed unless `state` says otherwise. */
  memoryInfo?: { base: Integer; size: Integer; protect: number; state?: number }[];
  exception?: ExceptionSpec;
  /** Further streams by type. A function can first store what the stream points at. */
  streams?: [number, Content | ((file: DumpWriter) => Content)][];
  /** Puts all memory in a Memory64List at the end of the file, and leaves stack locations zero. */
  fullMemory?: boolean;
  /** Adds 4 bytes after the count of each list. */
  paddedLists?: boolean;
  noSystemInfo?: boolean;
}

type Content = Bytes | Uint8Array | string;

const PLATFORMS = { windows: 2, mac: 0x8101, ios: 0x8102, linux: 0x8201, android: 0x8203 };
const ARCHITECTURES = { x86: 0, arm: 5, amd64: 9, arm64: 12, 'arm64-old': 0x8003 };
const DIRECTORY_SLOTS = 32;
const BODY_START = 32 + DIRECTORY_SLOTS * 12;

export class DumpWriter {
  private readonly body = new Bytes();
  private readonly directory = new Bytes();

  get end() {
    return BODY_START + this.body.align(4).length;
  }

  /** Stores `content` and gives its size and offset, in the order of a location descriptor. */
  add(content: Content): [number, number] {
    const offset = this.end;
    return [BODY_START + this.body.raw(content).length - offset, offset];
  }

  string(text: string) {
    return this.add(new Bytes().u32(text.length * 2).utf16(`${text}\0`))[1];
  }

  utf8String(text: string) {
    return this.add(new Bytes().u32(Buffer.byteLength(text)).raw(`${text}\0`))[1];
  }

  stream(type: number, content: Content) {
    this.directory.u32(type, ...this.add(content));
  }

  finish(time: number) {
    const header = new Bytes().raw('MDMP').u32(0xa793, DIRECTORY_SLOTS, 32, 0, time).u64(0);
    return header.raw(this.directory).padTo(BODY_START).raw(this.body).done();
  }
}

export function buildMinidump(spec: DumpSpec = {}): Buffer {
  const { cpu = 'amd64', os = 'linux', modules = [], unloadedModules, memoryInfo, exception } = spec;
  const threads = (spec.threads ?? []).map((thread, index) => ({ id: index + 1, ...thread }));
  const file = new DumpWriter();
  const list = (entries: Bytes[]) =>
    entries.reduce(
      (all, entry) => all.raw(entry),
      new Bytes().u32(entries.length).zeros(spec.paddedLists ? 4 : 0),
    );
  const contentOf = ({ bytes, words = [] }: MemorySpec) =>
    bytes ?? new Bytes().integers(cpu === 'x86' || cpu === 'arm' ? 4 : 8, words).done();

  if (!spec.noSystemInfo) {
    const [major, minor, build, text = ''] = spec.osVersion ?? [1, 2, 3];
    const system = new Bytes().u16(ARCHITECTURES[cpu], 6, 0x3a09).u8(4, 1);
    system.u32(major, minor, build, PLATFORMS[os], file.string(text), 0);
    file.stream(7, system.raw('GenuineIntel').padTo(56));
  }

  const memory = [...threads.flatMap((thread) => thread.stack ?? []), ...(spec.memory ?? [])];
  const descriptors = new Map(
    memory.map((range) => {
      const content = contentOf(range);
      return [
        range,
        new Bytes().u64(range.base).u32(...(spec.fullMemory ? [content.length, 0] : file.add(content))),
      ];
    }),
  );
  const threadEntries = threads.map(({ id, teb = 0, stack, registers, contextFlags }) => {
    const entry = new Bytes().u32(id, 0, 0, 0).u64(teb);
    entry.raw(stack ? descriptors.get(stack)! : Buffer.alloc(16));
    return entry.u32(...(registers ? file.add(contextBytes(cpu, registers, contextFlags)) : [0, 0]));
  });
  file.stream(3, list(threadEntries));
  file.stream(4, list(modules.map((module) => moduleEntry(file, module))));

  const named = threads.filter((thread) => thread.name);
  if (named.length > 0) {
    file.stream(24, list(named.map(({ id, name }) => new Bytes().u32(id).u64(file.string(name!)))));
  }
  if (exception) {
    const { threadId = threads[0]?.id ?? 0, code, flags = 0, address = 0, parameters = [] } = exception;
    const registers = exception.registers ?? threads.find((thread) => thread.id === threadId)?.registers;
    const record = new Bytes().u32(threadId, 0, code, flags).u64(0, address);
    record.u32(parameters.length, 0).u64(...parameters);
    file.stream(6, record.padTo(160).u32(...(registers ? file.add(contextBytes(cpu, registers)) : [0, 0])));
  }
  if (unloadedModules) {
    const stream = new Bytes().u32(12, 24, unloadedModules.length);
    for (const module of unloadedModules) stream.raw(moduleStart(file, module));
    file.stream(14, stream);
  }
  if (memoryInfo) {
    const stream = new Bytes().u32(16, 48).u64(memoryInfo.length);
    for (const { base, size, protect, state = 0x1000 } of memoryInfo) {
      stream.u64(base, base, protect, size).u32(state, protect, 0x20000, 0);
    }
    file.stream(16, stream);
  }
  for (const [type, content] of spec.streams ?? []) {
    file.stream(type, typeof content === 'function' ? content(file) : content);
  }

  if (spec.fullMemory) {
    const stream = new Bytes().u64(memory.length, file.end + 16 + memory.length * 16);
    for (const range of memory) stream.u64(range.base, contentOf(range).length);
    file.stream(9, stream);
    file.add(Buffer.concat(memory.map(contentOf)));
  } else {
    file.stream(5, list([...descriptors.values()]));
  }
  return file.finish(spec.time ?? 0);
}

function moduleStart(file: DumpWriter, { base, size, timestamp = 0, path }: ModuleSpec) {
  return new Bytes().u64(base).u32(size, 0, timestamp, file.string(path));
}

function moduleEntry(file: DumpWriter, module: ModuleSpec) {
  const entry = moduleStart(file, module);
  if (module.version) {
    const [major, minor, build, revision] = module.version;
    entry.u32(0xfeef04bd, 0x10000).u16(minor, major, revision, build);
  }
  const record = codeView(module);
  return entry
    .padTo(76)
    .u32(...(record ? file.add(record) : [0, 0]))
    .padTo(108);
}

function codeView({ buildId, pdb }: ModuleSpec) {
  if (buildId !== undefined) return new Bytes().u32(0x4270454c).raw(Buffer.from(buildId, 'hex'));
  if (!pdb) return undefined;
  const { guid, age = 0, file = '' } = pdb;
  const part = (from: number, to: number) => parseInt(guid.slice(from, to), 16);
  if (guid.length === 8) return new Bytes().raw('NB10').u32(0, part(0, 8), age).raw(`${file}\0`);
  const record = new Bytes().raw('RSDS').u32(part(0, 8)).u16(part(8, 12), part(12, 16));
  return record
    .raw(Buffer.from(guid.slice(16), 'hex'))
    .u32(age)
    .raw(`${file}\0`);
}
