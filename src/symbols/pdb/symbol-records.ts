// The symbol records of a compiland. Procedures, blocks and inline sites are scopes, which nest.
import type { ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { readSectionOffset, sectionOffset, type SectionOffset } from './address-map';
import { recordAt, type CodeViewRecord } from './records';

export const S = {
  FRAMEPROC: 0x1012,
  THUNK32: 0x1102,
  BLOCK32: 0x1103,
  PUB32: 0x110e,
  LPROC32: 0x110f,
  GPROC32: 0x1110,
  SEPCODE: 0x1132,
  LPROC32_ID: 0x1146,
  GPROC32_ID: 0x1147,
  INLINESITE: 0x114d,
  INLINESITE2: 0x115d,
} as const;

const PROCEDURES = new Set<number>([S.LPROC32, S.GPROC32, S.LPROC32_ID, S.GPROC32_ID]);
const SCOPES = new Set<number>([...PROCEDURES, S.THUNK32, S.BLOCK32, S.SEPCODE, S.INLINESITE, S.INLINESITE2]);
const SIGNATURE_BYTES = 4;
const WHAT = 'a symbol record';

export interface CodeRange {
  start: SectionOffset;
  size: number;
}

export interface Procedure extends CodeRange {
  record: CodeViewRecord;
  name: string;
  /** The offsets at which the prologue ends and the epilogue starts. Only MSVC gives them. */
  body?: { start: number; end: number };
}

export function symbolAt(symbols: ByteSource, offset: number): CodeViewRecord {
  return recordAt(symbols, offset, WHAT);
}

/** The records directly inside `scope`, or else at the top level. Nested scopes are jumped over, unread. */
export function* childrenOf(symbols: ByteSource, scope?: CodeViewRecord): Generator<CodeViewRecord> {
  const end = scope ? scopeEnd(scope) : symbols.size;
  for (let offset = scope?.next ?? SIGNATURE_BYTES; offset < end;) {
    const record = symbolAt(symbols, offset);
    offset = SCOPES.has(record.kind) ? scopeEnd(record) : record.next;
    if (offset > end)
      throw new FormatError(`the scope at byte ${record.offset} ends outside the one that holds it`);
    yield record;
  }
}

/** The offset of the record that closes the scope. */
function scopeEnd(scope: CodeViewRecord): number {
  return Math.max(scope.body.seek(6).u32(), scope.next);
}

/** The code of a procedure, of a thunk, or of a part that the optimiser moved out of a procedure. */
export function codeRangeOf({ kind, body }: CodeViewRecord): CodeRange | undefined {
  if (PROCEDURES.has(kind)) return { size: body.seek(14).u32(), start: readSectionOffset(body.seek(30)) };
  if (kind === S.THUNK32) return { start: readSectionOffset(body.seek(14)), size: body.u16() };
  return kind === S.SEPCODE ? readSeparatedCode({ body }) : undefined;
}

export function readSeparatedCode({
  body,
}: Pick<CodeViewRecord, 'body'>): CodeRange & { parent: SectionOffset } {
  const size = body.seek(10).u32();
  const [offset, parentOffset] = [body.skip(4).u32(), body.u32()];
  return { size, start: sectionOffset(body.u16(), offset), parent: sectionOffset(body.u16(), parentOffset) };
}

export function readProcedure(record: CodeViewRecord): Procedure | undefined {
  const range = record.kind === S.SEPCODE ? undefined : codeRangeOf(record);
  if (!range) return undefined;
  if (record.kind === S.THUNK32) return { ...range, record, name: record.body.seek(23).cString() };
  const body = { start: record.body.seek(18).u32(), end: record.body.u32() };
  return { ...range, record, name: record.body.seek(37).cString(), body: body.end > 0 ? body : undefined };
}
