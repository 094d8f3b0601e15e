// Writes a minidump from the model, so that it holds nothing but what it was given.
import { ByteWriter } from '../../io/byte-writer';
import { CPUS, type Cpu } from '../../model/cpu';
import { crashingThreadOf, type Crash, type CrashReason, type Thread } from '../../model/crash';
import type { MemoryMapping } from '../../model/memory';
import { STREAM_TYPES, type StreamName } from '../minidump/stream-types';
import {
  codeViewRecord,
  contextRecord,
  memoryInfoRecord,
  moduleStart,
  procMapsLine,
  systemRecord,
  versionRecord,
} from './minidump-records';

export interface MemoryBlock {
  base: bigint;
  bytes: Uint8Array;
}

interface MinidumpContent {
  crash: Crash;
  cpu: Cpu;
  /** Without overlaps. A thread's stack is the block that starts at its `stack.base`. */
  blocks: MemoryBlock[];
  mappings: readonly MemoryMapping[];
}

/** A size, then an offset in the file. */
type Stored = [number, number];

const HEADER_BYTES = 32;
const VERSION = 0xa793;

export function writeMinidump(content: MinidumpContent): Uint8Array {
  return new MinidumpWriter(content).write();
}

class MinidumpWriter {
  private readonly file = new ByteWriter().padTo(HEADER_BYTES);
  private readonly directory: number[][] = [];

  constructor(private readonly content: MinidumpContent) {}

  write(): Uint8Array {
    const { crash, cpu } = this.content;
    this.stream(
      'SystemInfo',
      systemRecord(crash.system, cpu, (text) => this.string(text)),
    );
    this.threadsAndMemory();
    this.modules();
    this.mappings();
    this.annotations();
    const crashed = crashingThreadOf(crash);
    if (crash.reason && crashed) this.exception(crash.reason, crashed);
    const HAS_PROCESS_ID = 1;
    if (crash.process.id)
      this.stream('MiscInfo', new ByteWriter().u32(24, HAS_PROCESS_ID, crash.process.id).padTo(24).data);
    this.threadRoles();

    const [, directoryOffset] = this.store(new ByteWriter().u32(...this.directory.flat()).data);
    const seconds = Math.floor((crash.time ?? 0) / 1000);
    this.file.data.set(
      new ByteWriter().text('MDMP').u32(VERSION, this.directory.length, directoryOffset, 0, seconds).data,
    );
    return this.file.data;
  }

  private threadsAndMemory(): void {
    const { crash, blocks } = this.content;
    const descriptors = new Map(
      blocks.map(({ base, bytes }) => [base, new ByteWriter().u64(base).u32(...this.store(bytes)).data]),
    );
    const threads = crash.threads.map((thread) => {
      const stack = (thread.stack && descriptors.get(thread.stack.base)) ?? new Uint8Array(16);
      return new ByteWriter()
        .u32(thread.id)
        .padTo(24)
        .bytes(stack)
        .u32(...this.context(thread)).data;
    });
    this.stream('ThreadList', listOf(threads));
    this.stream('MemoryList', listOf([...descriptors.values()]));
    const names = crash.threads.flatMap(({ id, name }) =>
      name ? [new ByteWriter().u32(id).u64(this.string(name)).data] : [],
    );
    if (names.length > 0) this.stream('ThreadNames', listOf(names));
  }

  private threadRoles(): void {
    const { crash } = this.content;
    const [writer, requester] = [crash.threads.find(({ wroteDump }) => wroteDump), crashingThreadOf(crash)];
    const validity = (writer ? 1 : 0) | (requester ? 2 : 0);
    if (validity) this.stream('BreakpadInfo', new ByteWriter().u32(validity, writer?.id, requester?.id).data);
  }

  private modules(): void {
    const { modules, unloadedModules, system } = this.content.crash;
    const loaded = modules.map((module) => {
      const entry = moduleStart(module, system.os, this.string(module.path)).bytes(
        versionRecord(module, system.os),
      );
      return entry.u32(...this.store(codeViewRecord(module, system.os))).padTo(108).data;
    });
    this.stream('ModuleList', listOf(loaded));
    const unloaded = unloadedModules.map(
      (module) => moduleStart(module, system.os, this.string(module.path)).data,
    );
    if (unloaded.length > 0)
      this.stream('UnloadedModuleList', listOf(unloaded, new ByteWriter().u32(12, 24, unloaded.length)));
  }

  private mappings(): void {
    const { crash, mappings } = this.content;
    if (mappings.length === 0) return;
    if (crash.system.os === 'Linux' || crash.system.os === 'Android') {
      this.stream('LinuxMaps', new ByteWriter().text(mappings.map(procMapsLine).join('')).data);
    } else {
      this.stream(
        'MemoryInfoList',
        listOf(mappings.map(memoryInfoRecord), new ByteWriter().u32(16, 48).u64(mappings.length)),
      );
    }
  }

  private annotations(): void {
    const { annotations } = this.content.crash;
    if (annotations.length === 0) return;
    const utf8 = (text: string): number => this.counted(new TextEncoder().encode(text));
    const entries = annotations.map(({ name, value }) => new ByteWriter().u32(utf8(name), utf8(value)).data);
    // The report's and the client's ids stay nil.
    this.stream(
      'CrashpadInfo',
      new ByteWriter()
        .u32(1)
        .padTo(36)
        .u32(...this.store(listOf(entries)), 0, 0).data,
    );
  }

  private exception({ code, subcode, address, access, parameters = [] }: CrashReason, thread: Thread): void {
    const { cpu } = this.content;
    // Windows, which alone records the kind of access, keeps the faulting data's address among the parameters.
    const at = access ? thread.context?.[CPUS[cpu].instructionPointer] : address;
    const record = new ByteWriter().u32(thread.id, 0, code, subcode).u64(0, at).u32(parameters.length, 0);
    this.stream(
      'Exception',
      record
        .u64(...parameters)
        .padTo(160)
        .u32(...this.context(thread)).data,
    );
  }

  private context({ context }: Thread): Stored {
    return context ? this.store(contextRecord(this.content.cpu, context)) : [0, 0];
  }

  /** `MINIDUMP_STRING`. */
  private string(text: string): number {
    const units = new ByteWriter();
    for (let at = 0; at < text.length; at++) units.u16(text.charCodeAt(at));
    return this.counted(units.data);
  }

  private counted(bytes: Uint8Array): number {
    return this.store(new ByteWriter().u32(bytes.length).bytes(bytes).u16(0).data)[1];
  }

  private stream(name: StreamName, bytes: Uint8Array): void {
    this.directory.push([STREAM_TYPES[name], ...this.store(bytes)]);
  }

  private store(bytes: Uint8Array): Stored {
    const offset = this.file.align(8).length;
    this.file.bytes(bytes);
    return [bytes.length, offset];
  }
}

function listOf(entries: Uint8Array[], header = new ByteWriter().u32(entries.length)): Uint8Array {
  return entries.reduce((list, entry) => list.bytes(entry), header).data;
}
