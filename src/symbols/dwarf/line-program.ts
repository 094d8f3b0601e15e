// The state machine that a line table's program runs on.
import type { ByteReader } from '../../io/byte-reader';
import { readUnsigned } from './forms';
import type { LineHeader } from './line-header';

const LNS = {
  extended: 0,
  copy: 1,
  advance_pc: 2,
  advance_line: 3,
  set_file: 4,
  set_column: 5,
  const_add_pc: 8,
  fixed_advance_pc: 9,
  set_prologue_end: 10,
} as const;
const LNE = { end_sequence: 1, set_address: 2 } as const;

export interface LineRow {
  address: number;
  file: number;
  line: number;
  column: number;
  /** Set by the first row that says so, and left set. */
  isPastPrologue?: boolean;
}

export const firstRow = (): LineRow => ({ address: 0, file: 1, line: 1, column: 0 });

/** Changes `row` into the next one. After `end`, its address is the first beyond the sequence. */
export function advanceRow(reader: ByteReader, header: LineHeader, row: LineRow): 'row' | 'end' | undefined {
  const { minimumInstructionLength: step, lineBase, lineRange, opcodeBase } = header;
  while (reader.remaining > 0) {
    const opcode = reader.u8();
    if (opcode >= opcodeBase) {
      row.address += step * (((opcode - opcodeBase) / lineRange) | 0);
      row.line += lineBase + ((opcode - opcodeBase) % lineRange);
      return 'row';
    }
    switch (opcode) {
      case LNS.copy:
        return 'row';
      case LNS.set_column:
        row.column = reader.uleb128();
        break;
      case LNS.advance_line:
        row.line = (row.line + reader.sleb128()) | 0;
        break;
      case LNS.set_file:
        row.file = reader.uleb128();
        break;
      case LNS.advance_pc:
        row.address += step * reader.uleb128();
        break;
      case LNS.const_add_pc:
        row.address += step * (((255 - opcodeBase) / lineRange) | 0);
        break;
      case LNS.fixed_advance_pc:
        row.address += reader.u16();
        break;
      case LNS.set_prologue_end:
        row.isPastPrologue = true;
        break;
      case LNS.extended: {
        const length = reader.uleb128();
        const extended = length > 0 ? reader.u8() : 0;
        if (extended === LNE.end_sequence) return 'end';
        if (extended === LNE.set_address && length <= 9) row.address = readUnsigned(reader, length - 1);
        else if (length > 0) reader.skip(length - 1);
        break;
      }
      default:
        for (let left = header.operandCounts[opcode - 1] ?? 0; left > 0; left--) reader.uleb128();
    }
  }
  return undefined;
}
