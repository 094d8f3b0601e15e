// An inline site lists its code ranges and their lines as a small program of "binary annotations".
import type { ByteReader } from '../../io/byte-reader';
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import type { CodeViewRecord } from './records';
import { S, type SymbolRecords } from './symbol-records';

const BA_OP = {
  END: 0,
  CODE_OFFSET: 1,
  CHANGE_CODE_OFFSET_BASE: 2,
  CHANGE_CODE_OFFSET: 3,
  CHANGE_CODE_LENGTH: 4,
  CHANGE_FILE: 5,
  CHANGE_LINE_OFFSET: 6,
  CHANGE_COLUMN_START: 9,
  CHANGE_CODE_OFFSET_AND_LINE_OFFSET: 11,
  CHANGE_CODE_LENGTH_AND_CODE_OFFSET: 12,
} as const;

/** A place in a procedure's code. Chunk 0 is the procedure's own range; its separated parts count from 1. */
export interface CodePlace {
  chunk: number;
  offset: number;
}

export interface InlineCall extends Row {
  /** The site's scope, which holds the call's variables. */
  record: CodeViewRecord;
  inlinee: number;
}

interface Row {
  /** From the inlinee's first line. */
  lineOffset: number;
  /** Absent while it is the file in which the inlinee begins. */
  file?: number;
  column?: number;
}

/** The calls inside the scope at this offset that were inlined at `place`, innermost first. */
export function inlineCallsAt(
  symbols: SymbolRecords,
  scope: number,
  place: CodePlace,
  depth = 0,
): InlineCall[] {
  if (depth > LIMITS.nesting) throw new FormatError(`scopes are nested more than ${LIMITS.nesting} deep`);
  for (const offset of symbols.childrenOf(scope, [S.BLOCK32, S.INLINESITE, S.INLINESITE2])) {
    const record = symbols.at(offset);
    if (record.kind === S.BLOCK32) {
      const calls = inlineCallsAt(symbols, offset, place, depth + 1);
      if (calls.length > 0) return calls;
    } else {
      const inlinee = record.body.seek(10).u32();
      const row = rowAt(record.body.skip(record.kind === S.INLINESITE2 ? 4 : 0), place);
      if (row) return [...inlineCallsAt(symbols, offset, place, depth + 1), { ...row, record, inlinee }];
    }
  }
  return [];
}

function rowAt(annotations: ByteReader, place: CodePlace): Row | undefined {
  const state: Row = { lineOffset: 0 };
  let chunk = 0;
  let offset = 0;
  /** The last row, while it starts at or before the place and its end is not known yet. */
  let open: Row | undefined;
  const rowHere = (): Row | undefined =>
    chunk === place.chunk && offset <= place.offset ? { ...state } : undefined;

  while (annotations.remaining > 0) {
    const operation = readCompressed(annotations);
    if (operation === BA_OP.END) break;
    const operand = readCompressed(annotations);
    switch (operation) {
      case BA_OP.CODE_OFFSET:
        offset = operand;
        break;
      case BA_OP.CHANGE_CODE_OFFSET_BASE:
        [chunk, offset, open] = [operand, 0, undefined];
        break;
      case BA_OP.CHANGE_FILE:
        state.file = operand;
        break;
      case BA_OP.CHANGE_LINE_OFFSET:
        state.lineOffset += signed(operand);
        break;
      case BA_OP.CHANGE_COLUMN_START:
        state.column = operand;
        break;
      case BA_OP.CHANGE_CODE_LENGTH:
        offset += operand;
        if (open && place.offset < offset) return open;
        open = undefined;
        break;
      case BA_OP.CHANGE_CODE_OFFSET:
      case BA_OP.CHANGE_CODE_OFFSET_AND_LINE_OFFSET: {
        const hasLine = operation === BA_OP.CHANGE_CODE_OFFSET_AND_LINE_OFFSET;
        offset += hasLine ? operand & 15 : operand;
        if (open && place.offset < offset) return open;
        if (hasLine) state.lineOffset += signed(operand >> 4);
        open = rowHere();
        break;
      }
      case BA_OP.CHANGE_CODE_LENGTH_AND_CODE_OFFSET: {
        // Unlike a length on its own, this one does not move the offset: the next counts from the row's start.
        offset += readCompressed(annotations);
        if (open && place.offset < offset) return open;
        const row = rowHere();
        if (row && place.offset < offset + operand) return row;
        open = undefined;
      }
    }
  }
  return undefined;
}

function readCompressed(reader: ByteReader): number {
  const first = reader.u8();
  if (first < 0x80) return first;
  if (first < 0xc0) return ((first & 0x3f) << 8) | reader.u8();
  return ((first & 0x1f) << 24) | (reader.u8() << 16) | (reader.u8() << 8) | reader.u8();
}

function signed(operand: number): number {
  return operand & 1 ? -(operand >> 1) : operand >> 1;
}
