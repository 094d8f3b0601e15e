// The symbol records of a compiland. Procedures, blocks and inline sites are scopes, which nest.
import type { ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { readSectionOffset, sectionOffset, type SectionOffset } from './address-map';
import { recordAt, type CodeViewRecord } from './records';
import { StreamScanner } from './stream-scanner';

export const S = {
  FRAMEPROC: 0x1012,
  THUNK32: 0x1102,
  BLOCK32: 0x1103,
  REGISTER: 0x1106,
  CONSTANT: 0x1107,
  BPREL32: 0x110b,
  LDATA32: 0x110c,
  GDATA32: 0x110d,
  PUB32: 0x110e,
  LPROC32: 0x110f,
  GPROC32: 0x1110,
  REGREL32: 0x1111,
  LTHREAD32: 0x1112,
  COMPILE2: 0x1116,
  SEPCODE: 0x1132,
  COMPILE3: 0x113c,
  LOCAL: 0x113e,
  DEFRANGE_REGISTER: 0x1141,
  DEFRANGE_FRAMEPOINTER_REL: 0x1142,
  DEFRANGE_SUBFIELD_REGISTER: 0x1143,
  DEFRANGE_FRAMEPOINTER_REL_FULL_SCOPE: 0x1144,
  DEFRANGE_REGISTER_REL: 0x1145,
  LPROC32_ID: 0x1146,
  GPROC32_ID: 0x1147,
  INLINESITE: 0x114d,
  FILESTATIC: 0x1153,
  INLINESITE2: 0x115d,
} as const;

const PROCEDURES = new Set<number>([S.LPROC32, S.GPROC32, S.LPROC32_ID, S.GPROC32_ID]);
const SCOPES = new Set<number>([...PROCEDURES, S.THUNK32, S.BLOCK32, S.SEPCODE, S.INLINESITE, S.INLINESITE2]);
const PROCEDURE_FLAGS = { FRAME_POINTER: 1, OPTIMISED: 0x80 } as const;
const SIGNATURE_BYTES = 4;
const WHAT = 'a symbol record';

export interface CodeRange {
  start: SectionOffset;
  size: number;
}

export interface RecordedCode extends CodeRange {
  /** The offset of its record. */
  record: number;
  /** For separated code, an address in the procedure that it belongs to. */
  parent?: SectionOffset;
}

export interface Procedure {
  record: CodeViewRecord;
  start: SectionOffset;
  name: string;
  /** The index of its function type, or 0. */
  type: number;
  hasFramePointer?: boolean;
  isOptimised?: boolean;
  /** The offsets at which the prologue ends and the epilogue starts. Only MSVC gives them. */
  body?: { start: number; end: number };
}

export function symbolAt(symbols: ByteSource, offset: number): CodeViewRecord {
  return recordAt(symbols, offset, WHAT);
}

/** Walks the records of one compiland. Nested scopes are jumped over, and a body is read only on request. */
export class SymbolRecords {
  private readonly scanner: StreamScanner;

  constructor(private readonly stream: ByteSource) {
    this.scanner = new StreamScanner(stream, WHAT);
  }

  at(offset: number): CodeViewRecord {
    return symbolAt(this.stream, offset);
  }

  /** The offsets of the records of these kinds directly inside the scope at `scope`. */
  childrenOf(scope: number, kinds: readonly number[]): number[] {
    const found: number[] = [];
    this.walk(
      this.nextAfter(scope),
      this.endOf(scope),
      (offset, kind) => kinds.includes(kind) && found.push(offset),
    );
    return found;
  }

  /** Its record comes first, or follows that of the object file's name. */
  compiler(): { isClang: boolean; msvcVersion: number | undefined } | undefined {
    if (this.stream.size <= SIGNATURE_BYTES) return undefined;
    const first = this.at(SIGNATURE_BYTES);
    for (const { kind, body } of first.next < this.stream.size ? [first, this.at(first.next)] : []) {
      if (kind !== S.COMPILE2 && kind !== S.COMPILE3) continue;
      const versionBytes = kind === S.COMPILE3 ? 8 : 6;
      const major = body.skip(6 + versionBytes).u16();
      const name = body.skip(versionBytes - 2).cString();
      return {
        isClang: /clang|LLVM/.test(name),
        msvcVersion: name.startsWith('Microsoft') ? major : undefined,
      };
    }
    return undefined;
  }

  /** The code of each procedure and thunk, and of each part that the optimiser moved out of a procedure. */
  codeRanges(): RecordedCode[] {
    const { scanner } = this;
    const ranges: RecordedCode[] = [];
    this.walk(SIGNATURE_BYTES, this.stream.size, (record, kind) => {
      const addressAt = (offset: number, section = offset + 4): SectionOffset => {
        const within = scanner.u32(record + offset);
        return sectionOffset(scanner.u16(record + section), within);
      };
      if (PROCEDURES.has(kind)) ranges.push({ record, size: scanner.u32(record + 16), start: addressAt(32) });
      else if (kind === S.THUNK32)
        ranges.push({ record, start: addressAt(16), size: scanner.u16(record + 22) });
      else if (kind === S.SEPCODE) {
        ranges.push({
          record,
          size: scanner.u32(record + 12),
          start: addressAt(20, 28),
          parent: addressAt(24, 30),
        });
      }
    });
    return ranges;
  }

  private walk(start: number, end: number, visit: (offset: number, kind: number) => unknown): void {
    for (let offset = start; offset < end;) {
      const next = this.nextAfter(offset);
      const kind = this.scanner.u16(offset + 2);
      const after = SCOPES.has(kind) ? this.endOf(offset) : next;
      if (after > end)
        throw new FormatError(`the record at byte ${offset} ends outside the scope that holds it`);
      visit(offset, kind);
      offset = after;
    }
  }

  private nextAfter(offset: number): number {
    return offset + 2 + this.scanner.u16(offset);
  }

  /** The offset of the record that closes the scope. */
  private endOf(scope: number): number {
    return Math.max(this.nextAfter(scope), this.scanner.u32(scope + 8));
  }
}

export function readProcedure(record: CodeViewRecord): Procedure {
  const reader = record.body;
  if (record.kind === S.THUNK32)
    return { record, start: readSectionOffset(reader.seek(14)), name: reader.seek(23).cString(), type: 0 };
  const body = { start: reader.seek(18).u32(), end: reader.u32() };
  const [type, start, flags] = [reader.u32(), readSectionOffset(reader), reader.u8()];
  return {
    record,
    start,
    type,
    name: reader.cString(),
    body: body.end > 0 ? body : undefined,
    hasFramePointer: (flags & PROCEDURE_FLAGS.FRAME_POINTER) !== 0,
    isOptimised: (flags & PROCEDURE_FLAGS.OPTIMISED) !== 0,
  };
}
