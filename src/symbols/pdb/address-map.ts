// A PDB gives addresses as the linker laid them out. A tool may have moved the code since, and left OMAP tables.
import { ByteReader } from '../../io/byte-reader';
import type { ByteSource } from '../../io/byte-source';
import { RecordTable } from '../../io/record-table';
import { isCodeAt, readSections, type Section } from '../pe/sections';

/** A section's number and an offset into it as one number, which sorts as the PDB's tables do. */
export type SectionOffset = number;

const SECTION_SCALE = 2 ** 32;
const SECTION_ALIGNMENT = 0x1000;
const SEGMENT_EXECUTE = 4;
const SEGMENT_ABSOLUTE = 0x200;

export function sectionOffset(section: number, offset: number): SectionOffset {
  return section * SECTION_SCALE + offset;
}

/** As records store it: the offset, then the section. */
export function readSectionOffset(reader: ByteReader): SectionOffset {
  const offset = reader.u32();
  return sectionOffset(reader.u16(), offset);
}

interface AddressStreams {
  sections: ByteSource;
  originalSections: ByteSource;
  sectionMap: ByteSource;
  omapToSource: ByteSource;
  omapFromSource: ByteSource;
}

export class AddressMap {
  private readonly imageSections: Section[];
  private readonly linkedSections: Pick<Section, 'rva' | 'size' | 'executable'>[];
  private readonly toSource: RecordTable;
  private readonly fromSource: RecordTable;

  constructor(streams: AddressStreams) {
    const headersOf = (stream: ByteSource): Section[] => readSections(stream.read(0, stream.size));
    this.toSource = new RecordTable(streams.omapToSource, 8, 'the OMAP table');
    this.fromSource = new RecordTable(streams.omapFromSource, 8, 'the OMAP table');
    this.imageSections = headersOf(streams.sections);
    const linked = this.isRearranged ? headersOf(streams.originalSections) : this.imageSections;
    this.linkedSections = linked.length > 0 ? linked : sectionsOfMap(streams.sectionMap);
  }

  get isRearranged(): boolean {
    return this.toSource.count > 0;
  }

  isCode(rva: number): boolean | undefined {
    return this.imageSections.length > 0 ? isCodeAt(this.imageSections, rva) : undefined;
  }

  /** Where the linker had put what is now at `rva`. Undefined for code that a tool added. */
  linkedRva(rva: number): number | undefined {
    return translate(this.toSource, rva);
  }

  codeAddressOf(rva: number): SectionOffset | undefined {
    const linked = this.linkedRva(rva);
    if (linked === undefined) return undefined;
    const index = this.linkedSections.findLastIndex((section) => section.rva <= linked && section.size > 0);
    const section = this.linkedSections[index];
    if (!section?.executable || linked >= section.rva + section.size) return undefined;
    return sectionOffset(index + 1, linked - section.rva);
  }

  rvaOf(address: SectionOffset): number | undefined {
    const section = this.linkedSections[Math.floor(address / SECTION_SCALE) - 1];
    return section && translate(this.fromSource, section.rva + (address % SECTION_SCALE));
  }
}

function translate(omap: RecordTable, rva: number): number | undefined {
  if (omap.count === 0) return rva;
  const index = omap.lastAtMost(rva);
  if (index < 0) return undefined;
  const entry = omap.at(index);
  const [from, to] = [entry.u32(), entry.u32()];
  return to === 0 ? undefined : to + rva - from;
}

/** Where the headers are missing, the section map has the sizes, and the linker's default alignment is assumed. */
function sectionsOfMap(map: ByteSource): Pick<Section, 'rva' | 'size' | 'executable'>[] {
  const reader = ByteReader.at(map, 0, map.size, 'the section map').seek(4);
  const sections = [];
  for (let rva = SECTION_ALIGNMENT; reader.remaining >= 20;) {
    const flags = reader.u16();
    const size = reader.skip(14).u32();
    if (flags & SEGMENT_ABSOLUTE) break;
    sections.push({ rva, size, executable: (flags & SEGMENT_EXECUTE) !== 0 });
    rva += Math.ceil(size / SECTION_ALIGNMENT) * SECTION_ALIGNMENT;
  }
  return sections;
}
