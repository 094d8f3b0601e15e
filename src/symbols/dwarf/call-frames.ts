// The entry point for unwinding by DWARF call frame information, in any container.
import { ByteReader } from '../../io/byte-reader';
import type { ByteSource } from '../../io/byte-source';
import type { IndexCache } from '../../io/index-cache';
import { pagedSource } from '../../io/paged-source';
import { lastIndexWhere } from '../../io/sorted';
import type { UnwindRule } from '../symbol-table';
import { FrameEntries, readEncodedPointer, type FrameSection } from './frame-entries';
import { ruleOfFde } from './frame-rule';
import { indexOfSource, rangeColumns, RangeIndex, type IndexedRange } from './range-index';

interface CallFrameOptions {
  section: FrameSection;
  /** The address, as linked, that module offsets count from. */
  loadAddress: number;
  /** FDEs below it are those of discarded functions. */
  lowestCodeAddress: number;
  cache: IndexCache;
  /** Saves reading the whole section. */
  searchTable?: SearchTable;
}

/** What `.eh_frame_hdr` holds. */
interface SearchTable {
  frameSectionAddress: number;
  /** The address of the last FDE that starts at or before `address`. Absent where the linker made no table. */
  find?: (address: number) => number | undefined;
}

const DATAREL_SDATA4 = 0x3b;

export class CallFrames {
  private readonly entries: FrameEntries;
  private index: RangeIndex | undefined;

  constructor(private readonly options: CallFrameOptions) {
    this.entries = new FrameEntries({ ...options.section, source: pagedSource(options.section.source) });
  }

  /** As `SymbolTable.unwindRuleAt`. */
  ruleAt(offset: number): UnwindRule | undefined {
    const fdeOffset = this.locate(this.options.loadAddress + offset);
    return fdeOffset === undefined ? undefined : this.ruleOfEntry(fdeOffset, offset);
  }

  /** For a caller that knows where in the section the FDE is. */
  ruleOfEntry(fdeOffset: number, offset: number): UnwindRule | undefined {
    const { loadAddress } = this.options;
    const address = loadAddress + offset;
    const fde = this.entries.fdeAt(fdeOffset);
    return fde && fde.start <= address && address < fde.end
      ? ruleOfFde(fde, address, loadAddress)
      : undefined;
  }

  private locate(address: number): number | undefined {
    const { section, searchTable, cache } = this.options;
    if (searchTable?.find) {
      const fdeAddress = searchTable.find(address);
      return fdeAddress === undefined ? undefined : fdeAddress - section.address;
    }
    this.index ??= new RangeIndex(indexOfSource(cache, 'frames 1', section.source, () => this.scan()));
    return this.index.find(address)?.value;
  }

  private scan(): Float64Array[] {
    const ranges: IndexedRange[] = [];
    try {
      for (const { offset, fde } of this.entries.all()) {
        if (fde.start >= this.options.lowestCodeAddress)
          ranges.push({ start: fde.start, end: fde.end, value: offset });
      }
    } catch (error) {
      // Without section headers the section's end is unknown, and shows only as a record that makes no sense.
      if (ranges.length === 0) throw error;
    }
    return rangeColumns(ranges);
  }
}

/** Reads `.eh_frame_hdr`, which lies at `address`. */
export function readSearchTable(
  header: ByteSource,
  address: number,
  addressSize: number,
): SearchTable | undefined {
  const reader = new ByteReader(header.read(0, 24), '.eh_frame_hdr');
  if (reader.remaining < 8 || reader.u8() !== 1) return undefined;
  const [pointerEncoding, countEncoding, tableEncoding] = [reader.u8(), reader.u8(), reader.u8()];
  const frameSectionAddress = readEncodedPointer(reader, pointerEncoding, addressSize, address);
  if (tableEncoding !== DATAREL_SDATA4 || countEncoding === 0xff) return { frameSectionAddress };
  const count = readEncodedPointer(reader, countEncoding, addressSize, address);
  const table = pagedSource(header);
  const field = (row: number, column: number): number =>
    address + ByteReader.at(table, reader.position + 8 * row + 4 * column, 4, '.eh_frame_hdr').i32();
  const find = (wanted: number): number | undefined => {
    const row = lastIndexWhere(count, (at) => field(at, 0) <= wanted);
    return row < 0 ? undefined : field(row, 1);
  };
  return { frameSectionAddress, find };
}
