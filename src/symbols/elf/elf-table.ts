import type { IndexCache } from '../../io/index-cache';
import type { DwarfOptions, LinkerSymbol } from '../dwarf/dwarf-symbols';
import type { ImageLayout } from '../dwarf/image-layout';
import { imageTable } from '../dwarf/image-table';
import type { SymbolTable } from '../symbol-table';
import { debugSection } from './debug-sections';
import type { ElfFile } from './elf-file';
import { ElfSymbols, type SymbolSection } from './symbols';
import { UnwindTables } from './unwind-tables';

interface ElfParts extends Pick<DwarfOptions, 'findSupplement' | 'findSplitFiles'> {
  elf: ElfFile;
  layout: ImageLayout;
  /** The best first. */
  symbolSections: SymbolSection[];
  cache: IndexCache;
  notes: Set<string>;
}

export function elfTable({ elf, layout, symbolSections, cache, notes, ...related }: ElfParts): SymbolTable {
  const symbolTables = symbolSections.map((section) => new ElfSymbols(section, elf, layout, cache));
  const symbolAt = (address: number): LinkerSymbol | undefined => {
    let nearest: LinkerSymbol | undefined;
    // MiniDebugInfo leaves out what `.dynsym` has, so its labels may seem to reach over those functions.
    for (const table of symbolTables) {
      const symbol = table.at(address);
      if (symbol && symbol.address > (nearest?.address ?? -1)) nearest = symbol;
    }
    return nearest;
  };
  const unwindTables = new UnwindTables(elf, layout, cache);
  return imageTable({
    ...related,
    sections: (name) => debugSection(elf, name, cache),
    cache,
    loadAddress: elf.loadAddress,
    linkedAddress: elf.loadAddress,
    layout,
    hasThumbBit: elf.cpu === 'arm',
    symbolAt,
    unwindRuleAt: (offset) => unwindTables.ruleAt(offset),
    notes,
  });
}
