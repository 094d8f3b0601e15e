// Function names from a Mach-O symbol table.
import { ByteReader } from '../../io/byte-reader';
import type { IndexCache } from '../../io/index-cache';
import { lastAtMost } from '../../io/sorted';
import type { LinkerSymbol } from '../dwarf/dwarf-symbols';
import type { ImageLayout } from '../dwarf/image-layout';
import { indexOfSource, rangeColumns, RangeIndex, type IndexedRange } from '../dwarf/range-index';
import type { MachOFile } from './macho-file';
import { isDefinition, SymbolEntries } from './symbol-entries';

const N_EXT = 0x01;

export class MachOSymbols {
  private readonly entries: SymbolEntries;
  private index: RangeIndex | undefined;

  constructor(
    private readonly file: MachOFile,
    private readonly layout: ImageLayout,
    private readonly cache: IndexCache,
  ) {
    this.entries = new SymbolEntries(file);
  }

  at(address: number): LinkerSymbol | undefined {
    this.index ??= new RangeIndex(
      indexOfSource(this.cache, 'macho symbols 1', this.entries.source, () =>
        rangeColumns(this.readRanges()),
      ),
    );
    for (const { start, value } of this.index.holding(address)) {
      const name = this.entries.nameAt(value);
      // `ltmp0` and the like are the assembler's marks for the starts of sections.
      if (name === '' || name === '<redacted>' || name.startsWith('ltmp')) continue;
      // The compiler puts an underscore before every C and C++ name.
      return { name: name.replace(/^_/, ''), address: start };
    }
    return undefined;
  }

  /** Symbols have no size. Each ends where the next function starts, even one whose name was stripped. */
  private readRanges(): IndexedRange[] {
    const exported: IndexedRange[] = [];
    const local: IndexedRange[] = [];
    for (const entry of this.entries.all()) {
      const code = isDefinition(entry) ? this.layout.codeAt(entry.value) : undefined;
      if (code)
        (entry.type & N_EXT ? exported : local).push({
          start: entry.value,
          end: code.end,
          value: entry.nameOffset,
        });
    }
    // Exported ones first, so that they win over local aliases.
    const symbols = [...exported, ...local];
    const starts = Float64Array.from([
      ...symbols.map(({ start }) => start),
      ...this.readFunctionStarts(),
    ]).sort();
    for (const symbol of symbols)
      symbol.end = Math.min(symbol.end, starts[lastAtMost(starts, symbol.start) + 1] ?? Infinity);
    return symbols;
  }

  private readFunctionStarts(): number[] {
    const { source, functionStarts, loadAddress, cpu } = this.file;
    const table = source.read(functionStarts?.offset ?? 0, functionStarts?.size ?? 0);
    const reader = new ByteReader(table, 'the list of function starts');
    const starts: number[] = [];
    for (let address = loadAddress, step; reader.remaining > 0 && (step = reader.uleb128()) > 0;) {
      address += step;
      starts.push(cpu === 'arm' ? address - (address % 2) : address);
    }
    return starts;
  }
}
