import { sourceOfBytes } from '../../io/byte-source';
import { unpackXz } from '../../io/compression';
import { FormatError } from '../../io/errors';
import type { SymbolFormat } from '../symbol-format';
import { dynamicSymbolsOf } from './dynamic-symbols';
import { findSection, isLittleEndianElf, readElf, storedBytes, type ElfFile } from './elf-file';
import { elfTable } from './elf-table';
import { identifyElf } from './identity';
import { layoutOfFile } from './layout';
import { findSupplement, splitFileFinder } from './related-files';
import { symbolSectionsOf, type SymbolSection } from './symbols';

export const elfFormat: SymbolFormat = {
  name: 'elf',
  recognizes: isLittleEndianElf,

  identify(source) {
    const identity = identifyElf(readElf(source));
    return identity ? [identity] : [];
  },

  async open(source, _identity, context) {
    const elf = readElf(source);
    // The program headers of a debug file point at bytes that it never had.
    if (elf.sectionDamage) throw elf.sectionDamage;
    const layout = layoutOfFile(elf);
    const notes = new Set<string>();
    const ownSymbols = elf.sections.length > 0 ? symbolSectionsOf(elf) : dynamicSymbolsOf(elf, layout);
    const supplement = findSupplement(elf, context, notes);
    return elfTable({
      elf,
      layout,
      symbolSections: [...ownSymbols, ...(await miniDebugInfoOf(elf, notes))],
      cache: context.cache,
      notes,
      findSupplement: () => supplement,
      findSplitFiles: splitFileFinder(elf, context),
    });
  },
};

/** Fedora and Android keep the symbol table of a stripped file in it, as a compressed ELF file of its own. */
async function miniDebugInfoOf(elf: ElfFile, notes: Set<string>): Promise<SymbolSection[]> {
  const section = findSection(elf, '.gnu_debugdata');
  if (!section || findSection(elf, '.symtab')) return [];
  try {
    const bytes = await unpackXz(storedBytes(elf, section).read(0, section.size), section.name);
    return symbolSectionsOf(readElf(sourceOfBytes(elf.source.name, bytes)));
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    notes.add(`Its MiniDebugInfo is damaged: ${error.message}.`);
    return [];
  }
}
