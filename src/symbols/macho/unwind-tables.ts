import type { ByteSource } from '../../io/byte-source';
import type { IndexCache } from '../../io/index-cache';
import { pagedSource } from '../../io/paged-source';
import { CPUS, type Cpu } from '../../model/cpu';
import { CallFrames } from '../dwarf/call-frames';
import type { FrameSection } from '../dwarf/frame-entries';
import type { FrameRow } from '../dwarf/frame-program';
import { unwindRow } from '../dwarf/frame-rule';
import type { ImageLayout } from '../dwarf/image-layout';
import type { UnwindInput, UnwindRule } from '../symbol-table';
import { compactAmd64 } from './compact-amd64';
import { compactArm64 } from './compact-arm64';
import { modeOf, type CompactCpu, type FunctionCode } from './compact-frame';
import { findSection, sectionBytes, type MachOFile } from './macho-file';
import { findCompactEntry, type CompactEntry } from './unwind-info';

const COMPACT_CPUS: Partial<Record<Cpu, CompactCpu>> = { amd64: compactAmd64, arm64: compactArm64 };

/** Compact unwind, and DWARF's call frame information for the functions that it cannot describe. */
export class UnwindTables {
  private readonly compact: ByteSource | undefined;
  private readonly ehFrame: CallFrames | undefined;
  private readonly debugFrame: CallFrames | undefined;

  constructor(
    private readonly file: MachOFile,
    private readonly layout: ImageLayout,
    cache: IndexCache,
  ) {
    const { addressSize, loadAddress } = file;
    const open = (name: FrameSection['name']): CallFrames | undefined => {
      const found = findSection(file, name.replace('.', '__'));
      const section = found && {
        name,
        source: sectionBytes(file, found),
        address: found.address,
        addressSize,
      };
      return (
        section &&
        new CallFrames({ section, loadAddress, lowestCodeAddress: layout.lowestCodeAddress, cache })
      );
    };
    const compact = findSection(file, '__unwind_info');
    this.compact = compact && pagedSource(sectionBytes(file, compact));
    // On 32-bit x86, Apple's `__eh_frame` swaps the numbers of esp and ebp; frame pointers do the job there.
    this.ehFrame = file.cpu === 'x86' ? undefined : open('.eh_frame');
    this.debugFrame = open('.debug_frame');
  }

  ruleAt(offset: number): UnwindRule | undefined {
    return this.compactRuleAt(offset) ?? this.ehFrame?.ruleAt(offset) ?? this.debugFrame?.ruleAt(offset);
  }

  private compactRuleAt(offset: number): UnwindRule | undefined {
    const { cpu, loadAddress } = this.file;
    const decoder = cpu && COMPACT_CPUS[cpu];
    const entryAt = (at: number): CompactEntry | undefined =>
      this.compact && findCompactEntry(this.compact, at);
    const entry = decoder && entryAt(offset);
    if (!entry) return undefined;
    if (modeOf(entry.encoding) === decoder.dwarfMode) {
      const hint = entry.encoding & 0xffffff;
      // Where the offset does not fit the encoding, linkers leave it out.
      return hint === 0 || hint === 0xffffff ? undefined : this.ehFrame?.ruleOfEntry(hint, offset);
    }
    const code: FunctionCode = {
      start: entry.start,
      read: (at, length) => this.layout.read(loadAddress + at, length),
      holds: (at) => entryAt(at)?.start === entry.start,
    };
    const body = decoder.bodyRow(entry.encoding, code);
    if (!body) return undefined;
    return {
      unwind(callee) {
        const row = callee.interrupted
          ? withoutUnfilledSlots(decoder.interruptedRow(body, offset, code), callee)
          : body;
        return unwindRow(row, decoder.returnAddressRegister, callee, loadAddress);
      },
    };
  }
}

/** After the frame pointer is set, registers are saved one by one. A slot below the stack pointer is still to come. */
function withoutUnfilledSlots(row: FrameRow, { cpu, registers }: UnwindInput): FrameRow {
  const { dwarfRegisters, stackPointer } = CPUS[cpu];
  const [base, top] = [registers[dwarfRegisters[row.cfa.register] ?? ''], registers[stackPointer]];
  if (base === undefined || top === undefined) return row;
  const size = Number(base - top) + row.cfa.offset;
  const kept = [...row.registers].filter(([, rule]) => rule.kind !== 'offset' || rule.offset >= -size);
  return { ...row, registers: new Map(kept) };
}
