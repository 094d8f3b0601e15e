import type { SymbolTable } from '../symbol-table';
import { DwarfSymbols, type DwarfOptions } from './dwarf-symbols';
import type { ImageLayout } from './image-layout';

export interface ImageParts extends Omit<DwarfOptions, 'lowestCodeAddress' | 'onNote'> {
  layout: ImageLayout;
  unwindRuleAt: SymbolTable['unwindRuleAt'];
  linkedAddress?: number;
  notes: Set<string>;
}

/** The symbol table of an ELF or Mach-O image, with or without DWARF. */
export function imageTable({
  layout,
  unwindRuleAt,
  linkedAddress,
  notes,
  ...options
}: ImageParts): SymbolTable {
  const { loadAddress } = options;
  const { lowestCodeAddress } = layout;
  const dwarf = new DwarfSymbols({ ...options, lowestCodeAddress, onNote: (note) => notes.add(note) });
  return {
    framesAt: (offset) => (layout.isCode(loadAddress + offset) === false ? [] : dwarf.framesAt(offset)),
    unwindRuleAt,
    linkedAddress,
    isCode: (offset) => layout.isCode(loadAddress + offset),
    readImage: (offset, length) => layout.read(loadAddress + offset, length),
    get notes() {
      return [...notes];
    },
  };
}
