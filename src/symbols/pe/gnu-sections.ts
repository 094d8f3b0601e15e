// What MinGW's GNU tools put in an image: DWARF, `.eh_frame` on x86, and a link to a separate debug file.
import { ByteReader } from '../../io/byte-reader';
import { sliceSource, type ByteSource } from '../../io/byte-source';
import type { IndexCache } from '../../io/index-cache';
import { readStringAt } from '../../io/paged-source';
import { CallFrames } from '../dwarf/call-frames';
import { DwarfSymbols } from '../dwarf/dwarf-symbols';
import type { SymbolIdentity } from '../symbol-format';
import type { SymbolTable } from '../symbol-table';
import type { PeImage } from './image';
import type { PeTable } from './table';

/** `strip` drops the table of long names, and cuts each to the 8 characters that a header holds. */
const NAME_FIELD = 8;

export function gnuSection(image: PeImage, name: string): { source: ByteSource; rva: number } | undefined {
  const { file } = image;
  if (!file) return undefined;
  const section = image.sections.find((each) => {
    const nameAt = /^\/\d+$/.test(each.name) ? Number(each.name.slice(1)) : Infinity;
    if (each.fileSize === 0) return false;
    if (nameAt < file.strings.size) return readStringAt(file.strings, nameAt, "a section's name") === name;
    return !name.startsWith('.debug_') && each.name === name.slice(0, NAME_FIELD);
  });
  return (
    section && { source: sliceSource(file.source, section.fileOffset, section.fileSize), rva: section.rva }
  );
}

export function readDebuglink(
  image: PeImage,
): Pick<SymbolIdentity, 'debugFile' | 'debugFileCrc'> | undefined {
  const source = gnuSection(image, '.gnu_debuglink')?.source;
  if (!source) return undefined;
  const reader = new ByteReader(source.read(0, 4096), 'the link to the debug file');
  return { debugFile: reader.cString(), debugFileCrc: reader.seek((reader.position + 3) & ~3).u32() };
}

/** `names` is the image's own table, which names what DWARF does not. */
export function withGnuSections(names: PeTable, image: PeImage, cache: IndexCache): SymbolTable {
  const loadAddress = Number(image.preferredBase);
  const lowestCodeAddress = loadAddress + (image.sections.find((section) => section.executable)?.rva ?? 0);
  const layout = { loadAddress, lowestCodeAddress, cache };
  const notes: string[] = [];
  const dwarf =
    gnuSection(image, '.debug_info') &&
    new DwarfSymbols({
      ...layout,
      sections: (name) => gnuSection(image, `.debug_${name}`)?.source,
      symbolAt(address) {
        const [{ function: name, functionStart } = {}] = names.framesAt(address - loadAddress);
        return name && functionStart !== undefined
          ? { name, address: loadAddress + functionStart }
          : undefined;
      },
      onNote: (note) => notes.includes(note) || notes.push(note),
    });
  // Elsewhere .pdata is what the system itself goes by.
  const callFrames = (image.cpu === 'x86' ? (['.eh_frame', '.debug_frame'] as const) : []).flatMap((name) => {
    const found = gnuSection(image, name);
    const section = found && {
      name,
      source: found.source,
      address: loadAddress + found.rva,
      addressSize: 4 as const,
    };
    return section ? [new CallFrames({ ...layout, section })] : [];
  });
  return {
    notes,
    framesAt: (offset) => (names.isCode(offset) ? (dwarf ?? names).framesAt(offset) : []),
    unwindRuleAt: (offset) =>
      callFrames.reduce((rule, frames) => rule ?? frames.ruleAt(offset), names.unwindRuleAt(offset)),
    sourceRecordAt: (offset, file) => dwarf?.sourceRecordAt(offset, file),
    readConstant: (offset, length) => names.readConstant(offset, length),
    isCode: (offset) => names.isCode(offset),
    readImage: (offset, length) => names.readImage(offset, length),
    variablesAt: (offset) => dwarf?.variablesAt(offset),
    typeNamed: (name) => dwarf?.typeNamed(name),
    parameterSizeAt: (offset) => names.parameterSizeAt(offset),
  };
}
