import type { IndexCache } from '../../io/index-cache';
import { CallFrames, readSearchTable } from '../dwarf/call-frames';
import type { ImageLayout } from '../dwarf/image-layout';
import type { UnwindRule } from '../symbol-table';
import { exidxRuleAt } from './arm-exidx';
import { debugSection } from './debug-sections';
import { findSection, PT, type ElfFile } from './elf-file';

/** Asks each of an ELF file's unwind tables in turn, those that are exact at every instruction first. */
export class UnwindTables {
  private ehFrame: CallFrames[] | undefined;
  private debugFrame: CallFrames[] | undefined;

  constructor(
    private readonly elf: ElfFile,
    private readonly layout: ImageLayout,
    private readonly cache: IndexCache,
  ) {}

  ruleAt(offset: number): UnwindRule | undefined {
    const address = this.elf.loadAddress + offset;
    return (
      (this.ehFrame ??= this.openEhFrame())[0]?.ruleAt(offset) ??
      (this.debugFrame ??= this.openDebugFrame())[0]?.ruleAt(offset) ??
      this.exidxRuleAt(address)
    );
  }

  private openEhFrame(): CallFrames[] {
    const { elf, layout } = this;
    const { addressSize } = elf;
    const header = elf.segments.find(({ type }) => type === PT.GNU_EH_FRAME);
    const searchTable =
      header && readSearchTable(layout.bytesFrom(header.address), header.address, addressSize);
    const address = findSection(elf, '.eh_frame')?.address ?? searchTable?.frameSectionAddress;
    if (address === undefined || layout.read(address, 4).length < 4) return [];
    const section = { name: '.eh_frame', source: layout.bytesFrom(address), address, addressSize } as const;
    return [new CallFrames({ ...this.placement(), section, searchTable })];
  }

  private openDebugFrame(): CallFrames[] {
    const source = debugSection(this.elf, 'frame', this.cache);
    if (!source) return [];
    const section = { name: '.debug_frame', source, address: 0, addressSize: this.elf.addressSize } as const;
    return [new CallFrames({ ...this.placement(), section })];
  }

  private placement(): { loadAddress: number; lowestCodeAddress: number; cache: IndexCache } {
    return {
      loadAddress: this.elf.loadAddress,
      lowestCodeAddress: this.layout.lowestCodeAddress,
      cache: this.cache,
    };
  }

  private exidxRuleAt(address: number): UnwindRule | undefined {
    const segment = this.elf.cpu === 'arm' && this.elf.segments.find(({ type }) => type === PT.ARM_EXIDX);
    if (!segment || this.layout.read(segment.address, 8).length < 8) return undefined;
    return exidxRuleAt(this.layout, { address: segment.address, size: segment.memorySize }, address);
  }
}
