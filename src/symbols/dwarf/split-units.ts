// Split DWARF: the executable keeps a skeleton of each unit, and the rest is in a `.dwo` file or a `.dwp` package.
import { ByteReader } from '../../io/byte-reader';
import { sliceSource, type ByteSource } from '../../io/byte-source';
import { AT } from './constants';
import { DwarfFile, type DwarfSections, type SectionName } from './dwarf-file';
import { joinPath } from './line-header';
import type { Unit } from './unit';

/** The column ids of a package's index. Only DWARF 5 has range lists there. */
const SECTION_IDS: Partial<Record<SectionName, number>> = {
  info: 1,
  abbrev: 3,
  loc: 5,
  loclists: 5,
  str_offsets: 6,
  rnglists: 8,
};
const INDEX_HEADER_BYTES = 16;

/** Where the compiler wrote the rest of a skeleton unit; undefined for other units. */
export function splitFilePath({ root }: Unit): string | undefined {
  const name = root.string(AT.dwo_name) ?? root.string(AT.GNU_dwo_name);
  return name && joinPath(root.string(AT.comp_dir), name);
}

/** The unit in a `.dwo` or `.dwp` that has the skeleton's id. */
export function findSplitUnit(skeleton: Unit, candidate: DwarfSections): Unit | undefined {
  const id = skeleton.splitId;
  if (id === undefined) return undefined;
  const index = candidate('cu_index');
  const sections = index ? packagedSections(candidate, index, id) : candidate;
  if (!sections) return undefined;
  const file = new DwarfFile({ ...skeleton.file.options, sections }, skeleton);
  for (const offset of file.unitOffsets()) {
    const unit = file.headerAt(offset).described ? undefined : file.unitAt(offset);
    if (unit?.splitId === id) return unit;
  }
  return undefined;
}

/** One unit's share of each section of a package. */
function packagedSections(whole: DwarfSections, index: ByteSource, id: bigint): DwarfSections | undefined {
  const at = (offset: number, length: number): ByteReader =>
    ByteReader.at(index, offset, length, '.debug_cu_index');
  const header = at(4, 12);
  const [columnCount, unitCount, slotCount] = [header.u32(), header.u32(), header.u32()];
  const row = findRow(at(INDEX_HEADER_BYTES, 12 * slotCount), slotCount, id);
  if (row === 0) return undefined;

  // The column ids, then a row of offsets for each unit, then a row of sizes for each.
  const readRow = (number: number): number[] => {
    const reader = at(INDEX_HEADER_BYTES + 12 * slotCount + number * 4 * columnCount, 4 * columnCount);
    return Array.from({ length: columnCount }, () => reader.u32());
  };
  const [ids, offsets, sizes] = [readRow(0), readRow(row), readRow(unitCount + row)];
  return (name) => {
    // Type units have an index of their own, which is not read.
    const section = name === 'types' ? undefined : whole(name);
    const sectionId = SECTION_IDS[name];
    if (!section || sectionId === undefined) return section;
    const column = ids.indexOf(sectionId);
    return sliceSource(section, offsets[column] ?? 0, sizes[column] ?? 0);
  };
}

/** Looks the id up in the index's hash table. Rows count from 1. */
function findRow(table: ByteReader, slotCount: number, id: bigint): number {
  const mask = slotCount - 1;
  const stride = (Number(id >> 32n) & mask) | 1;
  let slot = Number(BigInt.asUintN(32, id)) & mask;
  for (let tries = 0; tries < slotCount; tries++, slot = (slot + stride) & mask) {
    const row = table.seek(8 * slotCount + 4 * slot).u32();
    if (row === 0 || table.seek(8 * slot).u64() === id) return row;
  }
  return 0;
}
