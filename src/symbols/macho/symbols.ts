// Function names from a Mach-O symbol table.
import { ByteReader } from '../../io/byte-reader';
import { sliceSource, type ByteSource } from '../../io/byte-source';
import { NO_CACHE, type IndexCache } from '../../io/index-cache';
import { pagedSource, readStringAt } from '../../io/paged-source';
import { lastAtMost } from '../../io/sorted';
import type { LinkerSymbol } from '../dwarf/dwarf-symbols';
import { readUnsigned } from '../dwarf/forms';
import type { ImageLayout } from '../dwarf/image-layout';
import { rangeColumns, RangeIndex, type IndexedRange } from '../dwarf/range-index';
import type { FileRange, MachOFile } from './macho-file';

const N_STAB_AND_TYPE = 0xee;
const N_SECT = 0x0e;
const N_EXT = 0x01;
const WORTH_CACHING_BYTES = 128 * 1024;

export class MachOSymbols {
  private readonly entries: ByteSource;
  private readonly strings: ByteSource;
  private index: RangeIndex | undefined;

  constructor(
    private readonly file: MachOFile,
    private readonly layout: ImageLayout,
    private readonly cache: IndexCache,
  ) {
    this.entries = this.slice(file.symbols?.entries);
    this.strings = pagedSource(this.slice(file.symbols?.strings));
  }

  at(address: number): LinkerSymbol | undefined {
    const { stamp, size } = this.entries;
    const cache = stamp && size >= WORTH_CACHING_BYTES ? this.cache : NO_CACHE;
    this.index ??= new RangeIndex(
      cache.columns(`macho symbols 1|${stamp}`, () => rangeColumns(this.readRanges())),
    );
    const range = this.index.find(address);
    // The compiler puts an underscore before every C and C++ name.
    const name = range && readStringAt(this.strings, range.value, 'a symbol name').replace(/^_/, '');
    return name && name !== '<redacted>' ? { name, address: range.start } : undefined;
  }

  /** Symbols have no size. Each ends where the next function starts, even one whose name was stripped. */
  private readRanges(): IndexedRange[] {
    const symbols = this.readSymbols();
    const starts = Float64Array.from([
      ...symbols.map(({ start }) => start),
      ...this.readFunctionStarts(),
    ]).sort();
    for (const symbol of symbols)
      symbol.end = Math.min(symbol.end, starts[lastAtMost(starts, symbol.start) + 1] ?? Infinity);
    return symbols;
  }

  /** Exported ones first, so that they win over local aliases. */
  private readSymbols(): IndexedRange[] {
    const { addressSize } = this.file;
    const reader = new ByteReader(this.entries.read(0, this.entries.size), 'the symbol table');
    const exported: IndexedRange[] = [];
    const local: IndexedRange[] = [];
    while (reader.remaining >= 8 + addressSize) {
      const [value, type] = [reader.u32(), reader.u8()];
      const start = readUnsigned(reader.skip(3), addressSize);
      const code = (type & N_STAB_AND_TYPE) === N_SECT && value !== 0 ? this.layout.codeAt(start) : undefined;
      if (code) (type & N_EXT ? exported : local).push({ start, end: code.end, value });
    }
    // `ltmp0` and the like are the assembler's marks for the starts of sections.
    const isMark = ({ value }: IndexedRange): boolean =>
      String.fromCharCode(...this.strings.read(value, 4)) === 'ltmp';
    return [...exported, ...local.filter((symbol) => !isMark(symbol))];
  }

  private readFunctionStarts(): number[] {
    const table = this.slice(this.file.functionStarts);
    const reader = new ByteReader(table.read(0, table.size), 'the list of function starts');
    const starts: number[] = [];
    for (let address = this.file.loadAddress, step; reader.remaining > 0 && (step = reader.uleb128()) > 0;) {
      address += step;
      starts.push(this.file.cpu === 'arm' ? address - (address % 2) : address);
    }
    return starts;
  }

  private slice(range: FileRange | undefined): ByteSource {
    return sliceSource(this.file.source, range?.offset ?? 0, range?.size ?? 0);
  }
}
