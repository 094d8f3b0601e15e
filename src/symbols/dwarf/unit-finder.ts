// Which unit describes an address. `.debug_aranges` may be absent, or cover only the objects that gcc compiled.
import { ByteReader } from '../../io/byte-reader';
import { FormatError } from '../../io/errors';
import { AT, UNIT_TYPE } from './constants';
import type { DwarfFile } from './dwarf-file';
import { readInitialLength, readUnsigned } from './forms';
import { rangeColumns, RangeIndex, type IndexedRange, type Range } from './range-index';
import { isLinked, rangesOf } from './ranges';
import type { Unit } from './unit';

export class UnitFinder {
  private listed: { ranges: RangeIndex; units: Float64Array | undefined } | undefined;
  private unlisted: { ranges: RangeIndex; damaged: number } | undefined;

  constructor(
    private readonly file: DwarfFile,
    /** For a unit that does not say which code it covers. */
    private readonly lineRangesOf: (unit: Unit) => Range[],
  ) {}

  /** How many units could not be read while looking for addresses. */
  get damagedUnits(): number {
    return this.unlisted?.damaged ?? 0;
  }

  /** Several units claim an address where the linker kept one copy of a function that each of them had. */
  *unitsAt(address: number): Generator<Unit> {
    const { file } = this;
    if (!this.listed) {
      const [units, ...columns] = file.index('aranges', file.section('aranges').size, () =>
        this.readAranges(),
      );
      this.listed = { ranges: new RangeIndex(columns), units };
    }
    if (this.listed.ranges.find(address)) {
      for (const { value } of this.listed.ranges.holding(address)) yield file.unitAt(value);
      return;
    }
    if (!this.unlisted) {
      const skipped = new Set(this.listed.units);
      const [damaged, ...columns] = file.index('unit ranges', file.section('info').size, () =>
        this.readRoots(skipped),
      );
      this.unlisted = { ranges: new RangeIndex(columns), damaged: damaged?.length ?? 0 };
    }
    for (const { value } of this.unlisted.ranges.holding(address)) yield file.unitAt(value);
  }

  /** A damaged table is dropped whole, since the units themselves can tell the same. */
  private readAranges(): Float64Array[] {
    const section = this.file.section('aranges');
    const ranges: IndexedRange[] = [];
    const units: number[] = [];
    try {
      const reader = new ByteReader(section.read(0, section.size), '.debug_aranges');
      while (reader.remaining > 0) units.push(this.readArangeSet(reader, ranges));
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      ranges.length = units.length = 0;
    }
    return [Float64Array.from(units), ...rangeColumns(ranges)];
  }

  private readArangeSet(reader: ByteReader, ranges: IndexedRange[]): number {
    const setStart = reader.position;
    const { length, offsetSize } = readInitialLength(reader);
    const setEnd = reader.position + length;
    const value = readUnsigned(reader.skip(2), offsetSize);
    const addressSize = reader.u8();
    if ((addressSize !== 4 && addressSize !== 8) || reader.u8() !== 0 || setEnd < reader.position) {
      throw new FormatError('.debug_aranges has a damaged header');
    }
    const pairSize = 2 * addressSize;
    reader.seek(setStart + Math.ceil((reader.position - setStart) / pairSize) * pairSize);
    // A pair of zeros should end the set, but discarded code leaves such pairs in its middle too.
    while (reader.position + pairSize <= setEnd) {
      const start = readUnsigned(reader, addressSize);
      const range = { start, end: start + readUnsigned(reader, addressSize), value };
      if (isLinked(range, this.file, addressSize)) ranges.push(range);
    }
    reader.seek(setEnd);
    return value;
  }

  private readRoots(skipped: Set<number>): Float64Array[] {
    const ranges: IndexedRange[] = [];
    const damaged: number[] = [];
    for (const value of this.file.unitOffsets()) {
      try {
        for (const { start, end } of skipped.has(value) ? [] : this.rangesOfUnit(value))
          ranges.push({ start, end, value });
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        damaged.push(value);
      }
    }
    return [Float64Array.from(damaged), ...rangeColumns(ranges)];
  }

  private rangesOfUnit(offset: number): Range[] {
    const { type } = this.file.headerAt(offset);
    if (type !== UNIT_TYPE.compile && type !== UNIT_TYPE.skeleton) return [];
    const unit = this.file.unitAt(offset);
    if (unit.root.has(AT.ranges) || unit.root.has(AT.high_pc)) return rangesOf(unit.root);
    // dwz's partial units borrow the line table of another unit, but have no name and no code.
    return unit.root.has(AT.name) ? this.lineRangesOf(unit) : [];
  }
}
