// What ties an ELF file to a module, and to its debug files.
import { ByteReader } from '../../io/byte-reader';
import { hasMagic } from '../../io/byte-source';
import { DebugId } from '../../model/debug-id';
import { bytesToHex } from '../../model/hex';
import type { SymbolContent, SymbolIdentity } from '../symbol-format';
import { hasDebugSection } from './debug-sections';
import { ET, findSection, PT, SHT, storedBytes, type ElfFile } from './elf-file';
import { layoutOfFile } from './layout';

const NT_GNU_BUILD_ID = 3;
const LONGEST_NOTES = 64 * 1024;
const HASHED_TEXT_BYTES = 4096;

export function identifyElf(elf: ElfFile): SymbolIdentity | undefined {
  const buildId = buildIdOf(elf);
  const known = { format: 'elf', cpu: elf.cpu, ...(buildId && { codeId: buildId }) } as const;
  // dwz's alternate file is an object file with a build id. It is found by that, but is no module's symbols.
  if (elf.type === ET.REL) return buildId ? { ...known, contents: [] } : undefined;
  if (elf.type !== ET.EXEC && elf.type !== ET.DYN) return undefined;
  const debugId = buildId ? DebugId.fromBuildId(buildId) : textHashId(elf);
  return { ...known, ...(debugId && { debugId }), ...debugLinkOf(elf), contents: contentsOf(elf) };
}

/** In hex. */
export function buildIdOf(elf: ElfFile): string | undefined {
  const sections = elf.sections.filter(({ type }) => type === SHT.NOTE);
  const segments = elf.segments
    .filter(({ type }) => type === PT.NOTE)
    .map((note) => ({ ...note, size: note.fileSize }));
  for (const { offset, size, alignment } of sections.length > 0 ? sections : segments) {
    const reader = new ByteReader(elf.source.read(offset, Math.min(size, LONGEST_NOTES)), 'an ELF note');
    const aligned = (position: number): number => position + (-position & (alignment === 8 ? 7 : 3));
    while (reader.remaining >= 12) {
      const [nameSize, idSize, type] = [reader.u32(), reader.u32(), reader.u32()];
      const idStart = aligned(reader.position + nameSize);
      if (idStart + idSize > reader.data.length) break;
      if (type === NT_GNU_BUILD_ID && hasMagic(reader.data, 'GNU\0', reader.position) && idSize > 0) {
        return bytesToHex(reader.seek(idStart).bytes(idSize));
      }
      reader.seek(aligned(idStart + idSize));
    }
  }
  return undefined;
}

/** Breakpad and Crashpad name a module without a build id by the XOR of the first page of its `.text`. */
function textHashId(elf: ElfFile): DebugId | undefined {
  const text = findSection(elf, '.text');
  if (!text) return undefined;
  const hash = new Uint8Array(16);
  // They take whole blocks of 16 bytes, even where the last one reaches past the section.
  const length = Math.min(HASHED_TEXT_BYTES, Math.ceil(text.size / 16) * 16);
  elf.source.read(text.offset, length).forEach((byte, at) => (hash[at % 16] = (hash[at % 16] ?? 0) ^ byte));
  return DebugId.fromBuildId(hash);
}

function debugLinkOf(elf: ElfFile): Pick<SymbolIdentity, 'debugFile' | 'debugFileCrc'> {
  const section = findSection(elf, '.gnu_debuglink');
  if (!section) return {};
  const reader = new ByteReader(storedBytes(elf, section).read(0, 4096), '.gnu_debuglink');
  const debugFile = reader.cString();
  reader.seek(reader.position + (-reader.position & 3));
  return reader.remaining >= 4 ? { debugFile, debugFileCrc: reader.u32() } : {};
}

function contentsOf(elf: ElfFile): SymbolContent[] {
  const hasAny = (...names: string[]): boolean => names.some((name) => findSection(elf, name));
  const hasSegment = (...types: number[]): boolean =>
    elf.sections.length === 0 && elf.segments.some(({ type }) => types.includes(type));
  const has = {
    lines: hasDebugSection(elf, 'info') && hasDebugSection(elf, 'line'),
    names: hasAny('.symtab', '.dynsym', '.gnu_debugdata') || hasSegment(PT.DYNAMIC),
    unwind:
      hasAny('.eh_frame', '.ARM.exidx') ||
      hasDebugSection(elf, 'frame') ||
      hasSegment(PT.GNU_EH_FRAME, PT.ARM_EXIDX),
    code: layoutOfFile(elf).holdsCode,
  };
  return (['lines', 'names', 'unwind', 'code'] as const).filter((content) => has[content]);
}
