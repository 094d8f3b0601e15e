// A unit's line table. Its program is run once and cut into short stretches, each with the row that it starts
// from; a lookup then runs only one stretch.
import { ByteReader } from '../../io/byte-reader';
import { AT } from './constants';
import { readLineHeader, type LineHeader } from './line-header';
import { advanceRow, firstRow, type LineRow } from './line-program';
import { rangeColumns, RangeIndex, type IndexedRange, type Range } from './range-index';
import { isLinked } from './ranges';
import type { Unit } from './unit';

const STRETCH_BYTES = 2048;
const LONGEST_ROW_BYTES = 256;
/** A stretch is stored as its start and end in the section, then the file, line and column of its first row. */
const STRETCH_FIELDS = 5;

export interface SourcePosition {
  file?: string;
  line?: number;
  column?: number;
}

const tables = new WeakMap<Unit, LineTable>();

export function lineTableOf(unit: Unit): LineTable | undefined {
  const offset = tables.has(unit) ? undefined : unit.root.number(AT.stmt_list);
  if (offset !== undefined) tables.set(unit, new LineTable(unit, readLineHeader(unit, offset)));
  return tables.get(unit);
}

class LineTable {
  /** The values are positions in `stretches`. */
  private readonly index: RangeIndex;
  private readonly stretches: Float64Array;

  constructor(
    private readonly unit: Unit,
    private readonly header: LineHeader,
  ) {
    const { programStart, programEnd } = header;
    const [stretches, ...columns] = unit.file.index(
      `lines ${programStart}`,
      programEnd - programStart,
      () => {
        const scanned = this.scan();
        return [Float64Array.from(scanned.stretches), ...rangeColumns(scanned.ranges)];
      },
    );
    this.stretches = stretches ?? new Float64Array();
    this.index = new RangeIndex(columns);
  }

  ranges(): Range[] {
    return this.scan().ranges;
  }

  /** Zero stands for "unknown" in lines and columns. */
  position(file: number | undefined, line = 0, column = 0): SourcePosition {
    const path = file === undefined ? undefined : this.header.pathOf(file);
    return { ...(path && { file: path }), ...(line > 0 && { line, ...(column > 0 && { column }) }) };
  }

  /**
   * Identical functions that the linker folded each keep their rows, at the one address. Of those, the ones
   * that start nearest to the function's own line belong to it.
   */
  positionAt(address: number, functionLine: () => number | undefined): SourcePosition | undefined {
    const candidates = [...this.index.holding(address)].map((range) => this.stretchOf(range));
    const near = candidates.length > 1 ? functionLine() : undefined;
    if (near !== undefined)
      candidates.sort((a, b) => Math.abs(a.row.line - near) - Math.abs(b.row.line - near));
    if (!candidates[0]) return undefined;
    const { start, end, row } = candidates[0];
    const reader = this.read(start, end);
    let { file, line, column } = row;
    while (advanceRow(reader, this.header, row) === 'row' && row.address <= address)
      ({ file, line, column } = row);
    return this.position(file, line, column);
  }

  /** Where the function has stored its arguments: at the row that says so, or else, as gcc has it, at its second. */
  prologueEnd({ start, end }: Range): number {
    const range = this.index.find(start);
    if (!range) return start;
    const { row, ...stretch } = this.stretchOf(range);
    const programEnd = Math.min(stretch.end + STRETCH_BYTES, this.header.programEnd);
    const reader = this.read(stretch.start, Math.min(programEnd + LONGEST_ROW_BYTES, this.header.programEnd));
    const addresses = [];
    do {
      if (row.address < start) row.isPastPrologue = false;
      else if (row.isPastPrologue) return row.address;
      else addresses.push(row.address);
    } while (
      stretch.start + reader.position < programEnd &&
      advanceRow(reader, this.header, row) === 'row' &&
      row.address < end
    );
    return addresses[1] ?? start;
  }

  private stretchOf({ start: address, value }: IndexedRange): Range & { row: LineRow } {
    const [start = 0, end = 0, file = 0, line = 0, column = 0] = this.stretches.subarray(
      value,
      value + STRETCH_FIELDS,
    );
    return { start, end, row: { address, file, line, column } };
  }

  private scan(): { stretches: number[]; ranges: IndexedRange[] } {
    const { header, unit } = this;
    const { programStart } = header;
    const reader = this.read(programStart, header.programEnd);
    const stretches: number[] = [];
    const ranges: IndexedRange[] = [];
    while (reader.remaining > 0) {
      const row = firstRow();
      let reached = advanceRow(reader, header, row);
      const isLive = isLinked({ start: row.address, end: Infinity }, unit.file, unit.header.addressSize);
      while (reached === 'row') {
        const { address, file, line, column } = row;
        const start = reader.position;
        do reached = advanceRow(reader, header, row);
        while (reached === 'row' && reader.position < start + STRETCH_BYTES);
        if (!isLive || row.address <= address) continue;
        ranges.push({ start: address, end: row.address, value: stretches.length });
        stretches.push(programStart + start, programStart + reader.position, file, line, column);
      }
    }
    return { stretches, ranges };
  }

  private read(start: number, end: number): ByteReader {
    return ByteReader.at(this.unit.file.section('line'), start, end - start, this.header.what);
  }
}
