// Function names from `.symtab` and `.dynsym`.
import { ByteReader } from '../../io/byte-reader';
import type { ByteSource } from '../../io/byte-source';
import type { IndexCache } from '../../io/index-cache';
import { pagedSource, readStringAt } from '../../io/paged-source';
import { lastAtMost } from '../../io/sorted';
import type { LinkerSymbol } from '../dwarf/dwarf-symbols';
import type { ImageLayout } from '../dwarf/image-layout';
import { indexOfSource, rangeColumns, RangeIndex, type IndexedRange } from '../dwarf/range-index';
import { readWord, SHT, storedBytes, type ElfFile } from './elf-file';

export interface SymbolSection {
  entries: ByteSource;
  strings: ByteSource;
  /** Lists every function, so that a symbol without a size reaches to the next one. */
  isComplete: boolean;
}

interface FunctionSymbol extends IndexedRange {
  /** Decides among aliases: lower is better. */
  rank: number;
}

const STT = { NOTYPE: 0, FUNC: 2, GNU_IFUNC: 10 } as const;
/** By binding: local, global, weak. */
const BINDING_RANKS = [2, 0, 1];

/** The fuller table first. */
export function symbolSectionsOf(elf: ElfFile): SymbolSection[] {
  return [SHT.SYMTAB, SHT.DYNSYM].flatMap((type) => {
    const table = elf.sections.find((section) => section.type === type);
    const strings = table && elf.sections[table.link];
    if (!strings) return [];
    return [
      {
        entries: storedBytes(elf, table),
        strings: storedBytes(elf, strings),
        isComplete: type === SHT.SYMTAB,
      },
    ];
  });
}

export class ElfSymbols {
  private index: RangeIndex | undefined;
  private readonly strings: ByteSource;

  constructor(
    private readonly section: SymbolSection,
    private readonly elf: ElfFile,
    private readonly layout: ImageLayout,
    private readonly cache: IndexCache,
  ) {
    this.strings = pagedSource(section.strings);
  }

  at(address: number): LinkerSymbol | undefined {
    this.index ??= new RangeIndex(
      indexOfSource(this.cache, 'elf symbols 1', this.section.entries, () => rangeColumns(this.readRanges())),
    );
    const aliases: LinkerSymbol[] = [];
    for (const { start, value } of this.index.holding(address)) {
      if (start !== (aliases[0]?.address ?? start) || aliases.length === 16) break;
      aliases.push({
        name: readStringAt(this.strings, value, 'a symbol name').split('@')[0] ?? '',
        address: start,
      });
    }
    // Of `__libc_write` and `write`, people know the second.
    const underscores = ({ name }: LinkerSymbol): number => /^_*/.exec(name.slice(0, 8))?.[0].length ?? 0;
    return aliases.sort((a, b) => underscores(a) - underscores(b))[0];
  }

  private readRanges(): IndexedRange[] {
    const symbols = this.readFunctions();
    const sized = symbols.filter(({ start, end }) => end > start);
    const covered = new RangeIndex(rangeColumns(sized));
    const starts = Float64Array.from(symbols, ({ start }) => start).sort();
    // Labels inside a function are not functions; those outside any are, as in hand-written assembly.
    const labels = symbols.filter(({ start, end }) => end === start && !covered.find(start));
    for (const label of labels) {
      const next = starts[lastAtMost(starts, label.start) + 1] ?? Infinity;
      label.end = this.section.isComplete
        ? Math.min(next, this.layout.codeAt(label.start)?.end ?? 0)
        : label.start + 1;
    }
    return [...sized, ...labels].sort((a, b) => a.rank - b.rank);
  }

  private readFunctions(): FunctionSymbol[] {
    const { addressSize, cpu } = this.elf;
    const { entries } = this.section;
    const reader = new ByteReader(entries.read(0, entries.size), 'the symbol table');
    const entrySize = addressSize === 8 ? 24 : 16;
    const [infoAt, addressAt] = addressSize === 8 ? [4, 8] : [12, 4];
    const symbols: FunctionSymbol[] = [];
    for (let at = 0; at + entrySize <= reader.data.length; at += entrySize) {
      const info = reader.seek(at + infoAt).u8();
      const type = info & 0xf;
      const isDefined = reader.skip(1).u16() !== 0;
      if (!isDefined || (type !== STT.FUNC && type !== STT.GNU_IFUNC && type !== STT.NOTYPE)) continue;
      const value = reader.seek(at).u32();
      let start = readWord(reader.seek(at + addressAt), addressSize);
      if (cpu === 'arm') start -= start % 2;
      if (value === 0 || !this.layout.codeAt(start) || (type === STT.NOTYPE && this.isMarker(value)))
        continue;
      const rank = (BINDING_RANKS[info >> 4] ?? 0) + (type === STT.NOTYPE ? 3 : 0);
      symbols.push({ start, end: start + readWord(reader, addressSize), value, rank });
    }
    return symbols;
  }

  /** ARM's `$x` and `$d` mark kinds of bytes; names with a dot are the assembler's or a compiler plugin's own. */
  private isMarker(nameOffset: number): boolean {
    return '$.'.includes(String.fromCharCode(this.strings.read(nameOffset, 1)[0] ?? 0));
  }
}
