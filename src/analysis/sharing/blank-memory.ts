// What is left of a process's memory and registers once everything but the means of unwinding is gone.
import type { MemoryBlock } from '../../dumps/writers/write-minidump';
import { CPUS, type Cpu, type Registers } from '../../model/cpu';
import type { Crash, Thread } from '../../model/crash';
import { findRange, type AddressRange, type ProcessMemory } from '../../model/memory';
import { withoutUserNames } from '../../model/user-names';
import { ModuleRanges } from '../../unwind/code-map';
import { arm64Convention } from '../../unwind/cpu/arm64';

/** Offsets from null and other small numbers explain a fault, and are too short to be a secret. */
const SMALL_NUMBER = 0x1000n;
/** Zero marks the end of a stack, so a word that the walk looked at must not turn into it. */
const NOT_ZERO = 1;
/** The registers that the kernel saves for a signal handler lie within this many bytes. */
const SIGNAL_FRAME_BYTES = 640;

/** Notes each range that is read through it. */
export function recordingReads(memory: ProcessMemory, note: (read: AddressRange) => void): ProcessMemory {
  return {
    ranges: memory.ranges,
    mappings: memory.mappings,
    read(base, length) {
      const bytes = memory.read(base, length);
      note({ base, size: bytes.length });
      return bytes;
    },
    readUnsigned(base, size) {
      const value = memory.readUnsigned(base, size);
      if (value !== undefined) note({ base, size });
      return value;
    },
  };
}

export class MemoryBlanker {
  private readonly modules: ModuleRanges;
  private readonly stacks: AddressRange[];
  private readonly walked: Set<bigint | undefined>;
  private readonly readAddresses: Set<bigint>;
  private readonly wordSize: number;

  /** `crash` has all its threads walked, and `reads` is the memory that this took. */
  constructor(
    private readonly crash: Crash,
    private readonly cpu: Cpu,
    private readonly memory: ProcessMemory,
    private readonly reads: readonly AddressRange[],
  ) {
    this.modules = new ModuleRanges(crash.modules);
    // A thread that handles a signal on a stack of its own has frames outside `stack`.
    const stackPointers = crash.threads.flatMap(({ frames }) =>
      frames.map(({ registers }) => registers?.[CPUS[cpu].stackPointer] ?? 0n),
    );
    const own = merged(crash.threads.flatMap(({ stack }) => stack ?? []));
    const others = stackPointers.flatMap((pointer) =>
      findRange(own, pointer) ? [] : (findRange(memory.ranges, pointer) ?? []),
    );
    this.stacks = merged([...own, ...others]);
    this.walked = new Set(crash.threads.flatMap(({ frames }) => frames.map(({ address }) => address)));
    this.readAddresses = new Set(reads.map(({ base }) => base));
    this.wordSize = CPUS[cpu].pointerSize;
  }

  /** The stacks with only their addresses, and the code and unwind tables that the walk read. */
  blocks(): MemoryBlock[] {
    const signalWords = this.signalFrameWords();
    const stacks = this.stacks.map((range) => this.blankStack(range, signalWords));
    const code = merged(this.reads.filter((range) => this.isModuleImage(range)));
    return [
      ...stacks,
      ...code.map(({ base, size }) => ({ base, bytes: withoutNamesInPaths(this.memory.read(base, size)) })),
    ];
  }

  thread(thread: Thread): Thread {
    const { instructionPointer, stackPointer } = CPUS[this.cpu];
    const always = [instructionPointer, stackPointer, 'eflags', 'cpsr'];
    const blanked = Object.entries(thread.context ?? {}).map(([name, value = 0n]) => {
      const isKept = always.includes(name) || value < SMALL_NUMBER || this.isAddress(value);
      return [name, isKept ? value : BigInt(NOT_ZERO)] as const;
    });
    const context: Registers | undefined = thread.context && Object.fromEntries(blanked);
    return { ...thread, context, stack: thread.stack && findRange(this.stacks, thread.stack.base) };
  }

  /**
   * Every address of code or of a stack stays, not just those on today's walk,
   * so that someone with other symbols or another tool can walk the stack too.
   */
  private blankStack({ base, size }: AddressRange, signalWords: Set<bigint>): MemoryBlock {
    const bytes = new Uint8Array(size);
    const step = BigInt(this.wordSize);
    for (let address = (base + step - 1n) & -step; address + step <= base + BigInt(size); address += step) {
      const value = this.memory.readUnsigned(address, CPUS[this.cpu].pointerSize);
      if (!value) continue;
      if (this.isAddress(value) || signalWords.has(address))
        bytes.set(this.memory.read(address, this.wordSize), Number(address - base));
      else if (this.readAddresses.has(address)) bytes[Number(address - base)] = NOT_ZERO;
    }
    return { base, bytes };
  }

  private isAddress(value: bigint): boolean {
    const isCode = (address: bigint): boolean =>
      this.modules.locate(address) !== undefined ||
      findRange(this.memory.mappings, address)?.executable === true;
    const bare =
      this.cpu === 'arm64' ? arm64Convention(this.crash.system.os).codeAddress(value, isCode) : value;
    if (this.walked.has(this.cpu === 'arm' ? bare & ~1n : bare)) return true;
    // Four letters can pass for a 32-bit address, and eight for a signed arm64 one.
    const isText = /^(?:[2-7][\da-f])+$/.test(value.toString(16).padStart(this.wordSize * 2, '0'));
    return (
      !isText &&
      (isCode(bare) ||
        findRange(this.stacks, value) !== undefined ||
        findRange(this.stacks, value - 1n) !== undefined)
    );
  }

  /** The flags and magic numbers by which a signal frame is recognised, but not the data in its registers. */
  private signalFrameWords(): Set<bigint> {
    const starts = this.crash.threads.flatMap(({ frames }) =>
      frames.flatMap(({ isReturnAddress, trust, registers }) =>
        !isReturnAddress && trust !== 'context' ? (registers?.[CPUS[this.cpu].stackPointer] ?? []) : [],
      ),
    );
    const frames = merged(starts.map((base) => ({ base, size: SIGNAL_FRAME_BYTES })));
    const isMarker = ({ base, size }: AddressRange): boolean =>
      size < this.wordSize || (this.memory.readUnsigned(base, 8) ?? 0n) < 1n << 22n;
    return new Set(
      this.reads
        .filter((read) => findRange(frames, read.base) && isMarker(read))
        .map(({ base }) => base & -BigInt(this.wordSize)),
    );
  }

  /** A module's writable data may hold anything. Its other pages are a copy of the file. */
  private isModuleImage({ base, size }: AddressRange): boolean {
    const ends = [base, base + BigInt(size - 1)];
    const isCopy = (address: bigint): boolean =>
      !findRange(this.stacks, address) &&
      !findRange(this.memory.mappings, address)?.writable &&
      this.modules.locate(address) !== undefined;
    return size > 0 && ends.every(isCopy);
  }
}

/** Sorted, with ranges that touch or overlap joined. */
function merged(ranges: readonly AddressRange[]): AddressRange[] {
  const joined: AddressRange[] = [];
  for (const { base, size } of ranges.toSorted((a, b) => Number(a.base - b.base))) {
    const last = joined.at(-1);
    if (last && base <= last.base + BigInt(last.size))
      last.size = Math.max(last.size, Number(base - last.base) + size);
    else joined.push({ base, size });
  }
  return joined;
}

/** An image names the paths that it was built from. Their length must stay. */
function withoutNamesInPaths(bytes: Uint8Array): Uint8Array {
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
  const blanked = text.split('\0').map((part) => withoutUserNames(part, (name) => 'x'.repeat(name.length)));
  return Uint8Array.from(blanked.join('\0'), (character) => character.charCodeAt(0));
}
