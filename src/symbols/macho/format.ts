import { sliceSource } from '../../io/byte-source';
import { pagedSource } from '../../io/paged-source';
import { DebugId } from '../../model/debug-id';
import { bytesToHex } from '../../model/hex';
import { ImageLayout } from '../dwarf/image-layout';
import { imageTable } from '../dwarf/image-table';
import type { SymbolContext, SymbolFormat, SymbolIdentity } from '../symbol-format';
import type { SymbolTable } from '../symbol-table';
import {
  findSection,
  isFat,
  isThin,
  readMachO,
  readSlices,
  dwarfSectionsOf,
  type MachOFile,
} from './macho-file';
import { DebugMap } from './debug-map';
import { MachOSymbols } from './symbols';
import { UnwindTables } from './unwind-tables';

export const machoFormat: SymbolFormat = {
  name: 'macho',
  recognizes: (head) => isThin(head) || isFat(head),

  identify(source) {
    if (!isFat(source.read(0, 8))) return identifyImage(readMachO(source));
    return readSlices(source).flatMap((slice) => {
      const image = sliceSource(source, slice.offset, slice.size);
      // A fat file may also hold static libraries, and PowerPC code.
      return isThin(image.read(0, 4))
        ? identifyImage(readMachO(image)).map((found) => ({ ...found, slice }))
        : [];
    });
  },

  // eslint-disable-next-line @typescript-eslint/require-await -- so that damage rejects instead of throwing
  async open(source, { slice }, context) {
    return machoTable(readMachO(slice ? sliceSource(source, slice.offset, slice.size) : source), context);
  },
};

function identifyImage(file: MachOFile): SymbolIdentity[] {
  const { uuid, cpu } = file;
  if (!uuid) return [];
  const hasAny = (...names: string[]): boolean => names.some((name) => findSection(file, name));
  const has = {
    lines: hasAny('__debug_info') && hasAny('__debug_line'),
    names: (file.symbols?.entries.size ?? 0) > 0,
    unwind: hasAny('__unwind_info', '__eh_frame', '__debug_frame'),
    code: hasAny('__text'),
  };
  const contents = (['lines', 'names', 'unwind', 'code'] as const).filter((content) => has[content]);
  return [{ format: 'macho', debugId: DebugId.fromUuid(uuid), codeId: bytesToHex(uuid), cpu, contents }];
}

function machoTable(file: MachOFile, context: SymbolContext): SymbolTable {
  const { cache, siblings } = context;
  const { loadAddress } = file;
  const parts = file.sections
    .filter(({ name }) => !name.startsWith('__debug_'))
    .map((section) => ({ ...section, start: section.address, end: section.address + section.size }));
  const layout = new ImageLayout(pagedSource(file.source), parts);
  const symbols = new MachOSymbols(file, layout, cache);
  const unwindTables = new UnwindTables(file, layout, cache);
  const canUnwind = layout.holdsCode || siblings.some(({ identity }) => identity.contents.includes('unwind'));
  const notes = new Set<string>();
  const hasDsym = !layout.holdsCode || siblings.some(({ identity }) => identity.contents.includes('lines'));
  const debugMap = hasDsym ? undefined : new DebugMap(file, context, notes);
  return imageTable({
    sections: dwarfSectionsOf(file),
    cache,
    loadAddress,
    layout,
    hasThumbBit: file.cpu === 'arm',
    symbolAt: (address) => symbols.at(address),
    unwindRuleAt: (offset) => unwindTables.ruleAt(offset),
    elsewhere: debugMap,
    notes,
    unwindNote: canUnwind
      ? undefined
      : 'A dSYM has no compact unwind tables: the executable itself would make the stack more certain.',
  });
}
