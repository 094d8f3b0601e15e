// Writes an ELF core file as the Linux kernel would.
import { ByteWriter } from '../../io/byte-writer';
import { FormatError } from '../../io/errors';
import { CPUS, type Cpu } from '../../model/cpu';
import { crashingThreadOf, type Crash, type Thread } from '../../model/crash';
import { findRange, type ProcessMemory } from '../../model/memory';
import { REGISTER_ORDER, type MappedFile } from '../core/core-notes';
import { PT_LOAD, PT_NOTE } from '../core/elf-layout';
import type { MemoryBlock } from './write-minidump';

interface CoreContent {
  crash: Crash;
  cpu: Cpu;
  memory: ProcessMemory;
  auxv: Uint8Array;
  /** gdb reads from these files whatever memory the core lacks. */
  files: MappedFile[];
  /** Made-up memory, which hides any saved memory at the same address. */
  overlays: MemoryBlock[];
}

/** The ELF machine, and the size of `elf_prstatus`, by which gdb recognises the note. */
const TARGETS: Record<Cpu, { machine: number; statusBytes: number }> = {
  x86: { machine: 3, statusBytes: 144 },
  amd64: { machine: 62, statusBytes: 336 },
  arm: { machine: 40, statusBytes: 148 },
  arm64: { machine: 183, statusBytes: 392 },
};
const [NT_PRSTATUS, NT_PRPSINFO, NT_AUXV, NT_SIGINFO, NT_FILE] = [1, 3, 6, 0x53494749, 0x46494c45];
const ET_CORE = 4;
const MOST_SEGMENTS = 0xfffe;
const PIECE_BYTES = 1024 * 1024;

/** The file in pieces, since a dump of all memory makes a large one. */
export function* writeCore(content: CoreContent): Generator<Uint8Array> {
  const { cpu, memory, overlays } = content;
  const word = CPUS[cpu].pointerSize;
  const notes = notesOf(content);
  const loads = [...overlays.map(({ base, bytes }) => ({ base, size: bytes.length })), ...memory.ranges];
  if (loads.length >= MOST_SEGMENTS)
    throw new FormatError(`it has more than the ${MOST_SEGMENTS} memory ranges that a core file can list`);

  const [headerBytes, entryBytes] = word === 8 ? [64, 56] : [52, 32];
  const header = new ByteWriter()
    .text('\x7fELF')
    .integers(1, word / 4, 1, 1)
    .padTo(16);
  header.u16(ET_CORE, TARGETS[cpu].machine).u32(1).integers(word, 0, headerBytes, 0).u32(0);
  header.u16(headerBytes, entryBytes, loads.length + 1, 0, 0, 0);
  let offset = headerBytes + entryBytes * (loads.length + 1);
  const addSegment = (type: number, flags: number, base: bigint, size: number): void => {
    const place = [offset, base, 0, size, type === PT_LOAD ? size : 0];
    if (word === 8) header.u32(type, flags).u64(...place, 1);
    else header.u32(type, ...place, flags, 1);
    offset += size;
  };
  addSegment(PT_NOTE, 0, 0n, notes.length);
  for (const { base, size } of loads) {
    const { writable = true, executable = false } = findRange(memory.mappings, base) ?? {};
    addSegment(PT_LOAD, 4 | (writable ? 2 : 0) | (executable ? 1 : 0), base, size);
  }

  yield* [header.data, notes, ...overlays.map(({ bytes }) => bytes)];
  for (const { base, size } of memory.ranges) {
    for (let done = 0; done < size; done += PIECE_BYTES) {
      const length = Math.min(PIECE_BYTES, size - done);
      yield new ByteWriter().bytes(memory.read(base + BigInt(done), length)).padTo(length).data;
    }
  }
}

function notesOf({ crash, cpu, auxv, files }: CoreContent): Uint8Array {
  const word = CPUS[cpu].pointerSize;
  const notes = new ByteWriter();
  const add = (type: number, { data }: Pick<ByteWriter, 'data'>): void => {
    notes.u32(5, data.length, type).text('CORE\0').align(4).bytes(data).align(4);
  };
  const { code: signal = 0, subcode = 0, address } = crash.reason?.requested ? {} : (crash.reason ?? {});
  const crashed = crashingThreadOf(crash);
  // gdb starts in the first thread.
  const threads = crash.threads
    .filter(({ context }) => context)
    .sort((a, b) => Number(b === crashed) - Number(a === crashed));
  for (const [index, thread] of threads.entries()) {
    add(NT_PRSTATUS, threadStatus(cpu, thread, index === 0 ? signal : 0));
    if (index > 0) continue;
    add(NT_PRPSINFO, processStatus(crash, word));
    add(NT_SIGINFO, new ByteWriter().u32(signal, 0, subcode).align(word).integers(word, address).padTo(128));
    add(NT_AUXV, { data: auxv });
    add(NT_FILE, mappedFiles(files, word));
  }
  return notes.data;
}

function threadStatus(cpu: Cpu, { id, context = {} }: Thread, signal: number): ByteWriter {
  const word = CPUS[cpu].pointerSize;
  const status = new ByteWriter()
    .u32(signal, 0, 0)
    .u16(signal)
    .padTo(word === 8 ? 32 : 24)
    .u32(id);
  const registers = REGISTER_ORDER[cpu].split(' ').map((name) => context[name]);
  return status
    .padTo(word === 8 ? 112 : 72)
    .integers(word, ...registers)
    .padTo(TARGETS[cpu].statusBytes);
}

function processStatus({ process, modules: [program] }: Crash, word: number): ByteWriter {
  const field = (text: string | undefined, size: number): Uint8Array =>
    new ByteWriter().bytes(new TextEncoder().encode(text).subarray(0, size - 1)).padTo(size).data;
  const status = new ByteWriter().padTo(word === 8 ? 24 : 12).u32(process.id, 0, 0, 0);
  return status.bytes(field(program?.name, 16)).bytes(field(process.commandLine ?? program?.path, 80));
}

function mappedFiles(files: MappedFile[], word: number): ByteWriter {
  // With a page size of 1, offsets need no alignment.
  const note = new ByteWriter().integers(word, files.length, 1);
  for (const { base, size, fileOffset } of files) note.integers(word, base, base + BigInt(size), fileOffset);
  return files.reduce((all, { path }) => all.text(`${path}\0`), note);
}
