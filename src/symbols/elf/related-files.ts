// The further files that an ELF file's DWARF may be spread over.
import { ByteReader } from '../../io/byte-reader';
import type { ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { bytesToHex } from '../../model/hex';
import { baseName } from '../../model/paths';
import type { DwarfSections } from '../dwarf/dwarf-file';
import type { SymbolContext } from '../symbol-format';
import { debugSection } from './debug-sections';
import { findSection, readElf, storedBytes, type ElfFile } from './elf-file';
import { buildIdOf } from './identity';

const LONGEST_LINK = 8192;

/** The file into which dwz moved what several files share, if this one has any. */
export function findSupplement(
  elf: ElfFile,
  context: SymbolContext,
  notes: Set<string>,
): DwarfSections | undefined {
  const link = altLinkOf(elf) ?? supplementLinkOf(elf);
  if (!link) return undefined;
  for (const found of elfFiles(context.findRelated(link))) {
    if ((buildIdOf(found) ?? supplementLinkOf(found)?.buildId) !== link.buildId) continue;
    // With DWARF 5 both files carry the same checksum, but only the referring one has a path.
    if (supplementLinkOf(found)?.path) continue;
    return (name) => debugSection(found, name, context.cache);
  }
  notes.add(`Some names are missing: its shared debug file ${link.path} (id ${link.buildId}) was not found.`);
  return undefined;
}

/** Gives the package beside the executable, then the files that may be the `.dwo` at a path. */
export function splitFileFinder(
  elf: ElfFile,
  context: SymbolContext,
): (path: string) => Iterable<DwarfSections> {
  const sectionsOf = (file: ElfFile): DwarfSections => {
    // Units of one package share its sections, and with them the work of unpacking.
    const known = new Map<string, ByteSource | undefined>();
    return (name) => {
      if (!known.has(name))
        known.set(name, debugSection(file, name === 'cu_index' ? name : `${name}.dwo`, context.cache));
      return known.get(name);
    };
  };
  const findPackages = (): DwarfSections[] => {
    const paths = [elf.source, ...context.siblings.map(({ source }) => source)].map(({ name }) => name);
    const names = new Set(paths.flatMap((path) => [baseName(path), baseName(path).replace(/\.debug$/, '')]));
    return [...names].flatMap((name) =>
      [...elfFiles(context.findRelated({ path: `${name}.dwp` }))].map(sectionsOf),
    );
  };
  let packages: DwarfSections[] | undefined;
  return function* (path) {
    yield* (packages ??= findPackages());
    for (const file of elfFiles(context.findRelated({ path }))) yield sectionsOf(file);
  };
}

function* elfFiles(sources: Iterable<ByteSource>): Generator<ElfFile> {
  for (const source of sources) {
    try {
      yield readElf(source);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
    }
  }
}

function altLinkOf(elf: ElfFile): { path: string; buildId: string } | undefined {
  const reader = linkReader(elf, '.gnu_debugaltlink');
  return reader && { path: reader.cString(), buildId: bytesToHex(reader.bytes(reader.remaining)) };
}

function supplementLinkOf(elf: ElfFile): { path: string; buildId: string } | undefined {
  const reader = linkReader(elf, '.debug_sup');
  return reader && { path: reader.skip(3).cString(), buildId: bytesToHex(reader.bytes(reader.uleb128())) };
}

function linkReader(elf: ElfFile, name: string): ByteReader | undefined {
  const section = findSection(elf, name);
  return section && new ByteReader(storedBytes(elf, section).read(0, LONGEST_LINK), name);
}
