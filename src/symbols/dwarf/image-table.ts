import type { SymbolFrame, SymbolTable } from '../symbol-table';
import { DwarfSymbols, type DwarfOptions } from './dwarf-symbols';
import type { ImageLayout } from './image-layout';
import { RememberedFrames } from './remembered-frames';

interface ImageParts extends Omit<DwarfOptions, 'lowestCodeAddress' | 'onNote'> {
  layout: ImageLayout;
  unwindRuleAt: SymbolTable['unwindRuleAt'];
  /** DWARF that was never linked into the image. It is asked first. */
  elsewhere?: Pick<SymbolTable, 'variablesAt'> & { framesAt(offset: number): SymbolFrame[] | undefined };
  linkedAddress?: number;
  /** What is lacking for names and lines. Lookups add to it. */
  notes: Set<string>;
  /** What is lacking for unwinding. */
  unwindNote?: string;
}

const WORTH_REMEMBERING_BYTES = 2 * 1024 * 1024;

/** The symbol table of an ELF or Mach-O image, with or without DWARF. */
export function imageTable({
  layout,
  unwindRuleAt,
  elsewhere,
  linkedAddress,
  notes,
  unwindNote,
  ...options
}: ImageParts): SymbolTable {
  const { loadAddress, cache } = options;
  const { lowestCodeAddress, source } = layout;
  const dwarf = new DwarfSymbols({ ...options, lowestCodeAddress, onNote: (note) => notes.add(note) });
  const remembered =
    source.stamp && source.size >= WORTH_REMEMBERING_BYTES
      ? new RememberedFrames(cache, source.stamp)
      : undefined;
  const lookUp = (offset: number): SymbolFrame[] => {
    const frames = dwarf.framesAt(offset);
    // An answer that lacks a file may be better next time.
    if (notes.size === 0) remembered?.set(offset, frames);
    return frames;
  };
  return {
    framesAt: (offset) =>
      layout.isCode(loadAddress + offset) === false
        ? []
        : (elsewhere?.framesAt(offset) ?? remembered?.get(offset) ?? lookUp(offset)),
    sourceRecordAt: (offset, file) => dwarf.sourceRecordAt(offset, file),
    unwindRuleAt,
    linkedAddress,
    isCode: (offset) => layout.isCode(loadAddress + offset),
    readImage: (offset, length) => layout.read(loadAddress + offset, length),
    readConstant: (offset, length) => layout.readConstant(loadAddress + offset, length),
    variablesAt: (offset) => elsewhere?.variablesAt?.(offset) ?? dwarf.variablesAt(offset),
    typeNamed: (name) => dwarf.typeNamed(name),
    get notes() {
      return unwindNote ? [...notes, unwindNote] : [...notes];
    },
  };
}
