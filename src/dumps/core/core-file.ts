// A core's container: its segments of memory and its notes.
import { ByteReader } from '../../io/byte-reader';
import { sliceSource, type ByteSource } from '../../io/byte-source';
import { FormatError, InputError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import type { RawStream } from '../../model/capture';
import { nameTable } from '../../model/codes/name-table';
import type { Cpu } from '../../model/cpu';
import {
  ELF_HEADER_BYTES,
  parseElfHeader,
  parseNotes,
  parseSegments,
  PT_LOAD,
  PT_NOTE,
  type ElfHeader,
  type Note,
  type Segment,
  type WordSize,
} from './elf-layout';

/** `e_phnum` when the real count is in the first section header. */
const PN_XNUM = 0xffff;
const BIG_ENDIAN = 2;

const CPUS_BY_MACHINE: Partial<Record<string, Cpu>> = {
  '3/4': 'x86',
  '40/4': 'arm',
  '62/8': 'amd64',
  '183/8': 'arm64',
};

const NOTE_NAMES = nameTable(
  'NT_',
  `1 PRSTATUS FPREGSET PRPSINFO TASKSTRUCT 6 AUXV 0x200 386_TLS 0x202 X86_XSTATE 0x204 X86_SHSTK X86_XSAVE_LAYOUT
  0x400 ARM_VFP ARM_TLS ARM_HW_BREAK ARM_HW_WATCH ARM_SYSTEM_CALL ARM_SVE ARM_PAC_MASK 0x409 ARM_TAGGED_ADDR_CTRL
  ARM_PAC_ENABLED_KEYS 0x46494c45 FILE 0x46e62b7f PRXFPREG 0x53494749 SIGINFO 0xff000000 GDB_TDESC`,
);

export class CoreFile {
  readonly cpu: Cpu;
  readonly wordSize: WordSize;
  readonly loads: Segment[];
  readonly warnings = new Set<string>();
  /** Their offsets count from the start of the file. */
  private readonly notes: Note[];

  constructor(readonly source: ByteSource) {
    const head = source.read(0, ELF_HEADER_BYTES);
    if (head[5] === BIG_ENDIAN) throw this.unsupported('of a big-endian CPU');
    const [header, segments] = this.readHeaders(head);
    this.wordSize = header.wordSize;
    this.loads = segments.filter(({ type }) => type === PT_LOAD);
    this.notes = this.readNotes(segments.filter(({ type }) => type === PT_NOTE));

    const owners = this.notes.map(({ owner }) => owner);
    if (owners.includes('VMCOREINFO')) throw this.unsupported('of a Linux kernel');
    const bsd = owners.find((owner) => /^(?:Free|Net|Open)BSD/.test(owner));
    if (bsd) throw this.unsupported(`from ${bsd.slice(0, bsd.indexOf('BSD'))}BSD`);
    const cpu = CPUS_BY_MACHINE[`${header.machine}/${header.wordSize}`];
    if (!cpu) throw this.unsupported(`of another CPU than x86 or ARM (ELF machine ${header.machine})`);
    this.cpu = cpu;

    const fullSize = segments.reduce(
      (end, { offset, fileSize }) => Math.max(end, fileSize && offset + fileSize),
      0,
    );
    const cutOff = fullSize > source.size ? `holds only ${source.size} of its ${fullSize} bytes` : undefined;
    if (cutOff) this.warnings.add(`The core ${cutOff}, so stacks may be short. Was \`ulimit -c\` too low?`);
    if (!owners.includes('CORE'))
      throw this.damaged(
        cutOff ? `it ${cutOff}, and its threads are in the rest` : 'it describes no threads',
      );
  }

  get streams(): RawStream[] {
    return this.notes.map(({ type, offset, content }) => {
      const source = sliceSource(this.source, offset, content.length);
      const read = (start: number, length: number): Uint8Array => source.read(start, length);
      return { type, name: NOTE_NAMES.get(type), offset, size: content.length, read };
    });
  }

  /** Parses each note of that name. One that is damaged costs a warning and nothing else. */
  read<Result>(name: string, parse: (note: ByteReader) => Result): Result[] {
    return this.notes.flatMap(({ owner, type, content }) => {
      if (owner !== 'CORE' || NOTE_NAMES.get(type) !== name) return [];
      try {
        return [parse(new ByteReader(content, 'it'))];
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        this.warnings.add(`An ${name} note is damaged.`);
        return [];
      }
    });
  }

  /** For each thread, the note of that name among those that follow its NT_PRSTATUS. */
  notesByThread(name: string): (Uint8Array | undefined)[] {
    const found: (Uint8Array | undefined)[] = [];
    for (const { owner, type, content } of this.notes) {
      const noteName = owner === 'CORE' || owner === 'LINUX' ? NOTE_NAMES.get(type) : undefined;
      if (noteName === 'NT_PRSTATUS') found.push(undefined);
      else if (noteName === name && found.length > 0) found[found.length - 1] = content;
    }
    return found;
  }

  private readHeaders(head: Uint8Array): [ElfHeader, Segment[]] {
    try {
      const header = parseElfHeader(head);
      const countOffset = header.sectionsOffset + (header.wordSize === 8 ? 44 : 28);
      const isCountElsewhere = header.segmentCount === PN_XNUM && countOffset + 4 <= this.source.size;
      const count = isCountElsewhere
        ? ByteReader.at(this.source, countOffset, 4, 'the segment count').u32()
        : header.segmentCount;
      const table = this.source.read(
        header.segmentsOffset,
        Math.min(Math.min(count, LIMITS.dumpEntries) * header.segmentBytes, LIMITS.smallFileBytes),
      );
      if (count > LIMITS.dumpEntries)
        this.warnings.add(
          `The core has ${count} segments; those past the limit of ${LIMITS.dumpEntries} were not read.`,
        );
      return [header, parseSegments(table, header)];
    } catch (error) {
      throw error instanceof FormatError ? this.damaged(error.message) : error;
    }
  }

  private readNotes(segments: Segment[]): Note[] {
    let budget = Math.min(this.source.size, LIMITS.smallFileBytes);
    const notes: Note[] = [];
    for (const { offset, fileSize } of segments) {
      const bytes = this.source.read(offset, Math.min(fileSize, budget));
      budget -= bytes.length;
      for (const note of parseNotes(bytes, 4)) notes.push({ ...note, offset: offset + note.offset });
      if (notes.length < LIMITS.coreNotes) continue;
      this.warnings.add(`The core's notes past the limit of ${LIMITS.coreNotes} were not read.`);
      break;
    }
    return notes;
  }

  private damaged(reason: string): InputError {
    return new InputError(this.source.name, 'damaged', `it is a damaged core file: ${reason}`);
  }

  private unsupported(origin: string): InputError {
    return new InputError(
      this.source.name,
      'wrong-kind',
      `it is a core file ${origin}, which Crashscene cannot read`,
    );
  }
}
