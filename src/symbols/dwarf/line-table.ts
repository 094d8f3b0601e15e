// A unit's line table. Only the bounds of its sequences are indexed; rows are decoded one sequence at a time.
import { ByteReader } from '../../io/byte-reader';
import { lastAtMost } from '../../io/sorted';
import { AT } from './constants';
import { readUnsigned } from './forms';
import { readLineHeader, type LineHeader } from './line-header';
import { rangeColumns, RangeIndex, type IndexedRange, type Range } from './range-index';
import { isLinked } from './ranges';
import type { Unit } from './unit';

const LNS = {
  extended: 0,
  copy: 1,
  advance_pc: 2,
  advance_line: 3,
  set_file: 4,
  set_column: 5,
  const_add_pc: 8,
  fixed_advance_pc: 9,
} as const;
const LNE = { end_sequence: 1, set_address: 2 } as const;

export interface SourcePosition {
  file?: string;
  line?: number;
  column?: number;
}

interface Rows {
  addresses: number[];
  files: number[];
  lines: number[];
  columns: number[];
}

const tables = new WeakMap<Unit, LineTable>();

export function lineTableOf(unit: Unit): LineTable | undefined {
  const offset = tables.has(unit) ? undefined : unit.root.number(AT.stmt_list);
  if (offset !== undefined) tables.set(unit, new LineTable(unit, readLineHeader(unit, offset)));
  return tables.get(unit);
}

class LineTable {
  /** The values number the sequences. */
  private readonly sequences: RangeIndex;
  /** Where each sequence starts in the section, and where the last one ends. */
  private readonly offsets: ArrayLike<number>;
  private readonly rows = new Map<number, Rows>();

  constructor(
    private readonly unit: Unit,
    private readonly header: LineHeader,
  ) {
    const { programStart, programEnd } = header;
    const [offsets, ...columns] = unit.file.index(`lines ${programStart}`, programEnd - programStart, () => {
      const scanned = this.scan();
      return [Float64Array.from(scanned.offsets), ...rangeColumns(scanned.ranges)];
    });
    this.offsets = offsets ?? [];
    this.sequences = new RangeIndex(columns);
  }

  ranges(): Range[] {
    return this.scan().ranges;
  }

  /** Zero stands for "unknown" in lines and columns. */
  position(file: number | undefined, line: number | undefined, column: number | undefined): SourcePosition {
    const path = file === undefined ? undefined : this.header.pathOf(file);
    return { ...(path && { file: path }), ...(line && { line }), ...(line && column && { column }) };
  }

  /**
   * Identical functions that the linker folded each keep a sequence at the one address. Of those, the one
   * that starts nearest to the function's own line belongs to it.
   */
  positionAt(address: number, functionLine: () => number | undefined): SourcePosition | undefined {
    const candidates = [...this.sequences.holding(address)].map(({ value }) => this.rowsOf(value));
    const near = candidates.length > 1 ? functionLine() : undefined;
    if (near !== undefined) {
      const distance = ({ lines }: Rows): number => Math.abs((lines[0] ?? 0) - near);
      candidates.sort((a, b) => distance(a) - distance(b));
    }
    const [rows] = candidates;
    if (!rows) return undefined;
    const at = lastAtMost(rows.addresses, address);
    return this.position(rows.files[at], rows.lines[at], rows.columns[at]);
  }

  private scan(): { offsets: number[]; ranges: IndexedRange[] } {
    const { programStart, programEnd } = this.header;
    const reader = this.read(programStart, programEnd);
    const offsets = [programStart];
    const ranges: IndexedRange[] = [];
    for (
      let range;
      (range = runSequence(reader, this.header));
      offsets.push(programStart + reader.position)
    ) {
      if (!isLinked(range, this.unit.file, this.unit.header.addressSize)) continue;
      ranges.push({ start: range.start, end: range.end, value: offsets.length - 1 });
    }
    return { offsets, ranges };
  }

  private rowsOf(sequence: number): Rows {
    let rows = this.rows.get(sequence);
    if (!rows) {
      rows = { addresses: [], files: [], lines: [], columns: [] };
      runSequence(this.read(this.offsets[sequence] ?? 0, this.offsets[sequence + 1] ?? 0), this.header, rows);
      this.rows.set(sequence, rows);
    }
    return rows;
  }

  private read(start: number, end: number): ByteReader {
    return ByteReader.at(this.unit.file.section('line'), start, end - start, this.header.what);
  }
}

/** Runs the program to the end of a sequence, and gives the code that it covers. */
function runSequence(reader: ByteReader, header: LineHeader, rows?: Rows): Range | undefined {
  const { minimumInstructionLength: step, lineBase, lineRange, opcodeBase, operandCounts } = header;
  let start: number | undefined;
  let address = 0;
  let file = 1;
  let line = 1;
  let column = 0;
  while (reader.remaining > 0) {
    const opcode = reader.u8();
    if (opcode >= opcodeBase) {
      address += step * Math.floor((opcode - opcodeBase) / lineRange);
      line += lineBase + ((opcode - opcodeBase) % lineRange);
    } else if (opcode !== LNS.copy) {
      if (opcode === LNS.set_column) column = reader.uleb128();
      else if (opcode === LNS.advance_line) line = (line + reader.sleb128()) >>> 0;
      else if (opcode === LNS.set_file) file = reader.uleb128();
      else if (opcode === LNS.advance_pc) address += step * reader.uleb128();
      else if (opcode === LNS.const_add_pc) address += step * Math.floor((255 - opcodeBase) / lineRange);
      else if (opcode === LNS.fixed_advance_pc) address += reader.u16();
      else if (opcode !== LNS.extended)
        for (let left = operandCounts[opcode - 1] ?? 0; left > 0; left--) reader.uleb128();
      else {
        const length = reader.uleb128();
        const extended = length > 0 ? reader.u8() : 0;
        if (extended === LNE.end_sequence) return { start: start ?? address, end: address };
        if (extended === LNE.set_address) address = readUnsigned(reader, length - 1);
        else if (length > 0) reader.skip(length - 1);
      }
      continue;
    }
    start ??= address;
    if (!rows) continue;
    rows.addresses.push(address);
    rows.files.push(file);
    rows.lines.push(line);
    rows.columns.push(column);
  }
  return undefined;
}
