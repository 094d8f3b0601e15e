// The C13 part of a compiland's stream: line tables, source files, where inlinees begin, and shared ids.
import { ByteReader } from '../../io/byte-reader';
import { sliceSource, type ByteSource } from '../../io/byte-source';
import { sectionOffset, type SectionOffset } from './address-map';
import { RangeIndex } from './range-index';
import { StreamScanner } from './stream-scanner';
import type { CodeRange } from './symbol-records';

const DEBUG_S = {
  LINES: 0xf2,
  FILECHKSMS: 0xf4,
  INLINEELINES: 0xf6,
  CROSSSCOPEIMPORTS: 0xf7,
  CROSSSCOPEEXPORTS: 0xf8,
} as const;
const CV_LINES_HAVE_COLUMNS = 1;
const INLINEES_HAVE_EXTRA_FILES = 1;
const WHAT = 'the line information';

export interface SourcePosition {
  /** An offset into the compiland's file checksums. */
  file: number;
  line: number;
  column?: number;
}

/** The lines of one function, and where in the stream they are. */
interface LineTable extends CodeRange {
  at: number;
  bytes: number;
}

export class Subsections {
  private readonly lines: RangeIndex<LineTable>;
  private readonly others = new Map<number, ByteSource[]>();

  constructor(private readonly stream: ByteSource) {
    const scanner = new StreamScanner(stream, WHAT);
    const lines: LineTable[] = [];
    for (let at = 0; at + 8 <= stream.size;) {
      const kind = scanner.u32(at);
      const bytes = scanner.u32(at + 4);
      at += 8;
      if (kind === DEBUG_S.LINES) {
        const offset = scanner.u32(at);
        lines.push({
          start: sectionOffset(scanner.u16(at + 4), offset),
          size: scanner.u32(at + 8),
          at,
          bytes,
        });
      } else {
        const tables = this.others.get(kind) ?? [];
        tables.push(sliceSource(stream, at, bytes));
        this.others.set(kind, tables);
      }
      at += Math.ceil(bytes / 4) * 4;
    }
    this.lines = new RangeIndex(lines);
  }

  /** For inlined code, this is the outermost call. */
  positionAt(address: SectionOffset): SourcePosition | undefined {
    const range = this.lines.at(address);
    return (
      range && searchLines(ByteReader.at(this.stream, range.at, range.bytes, WHAT), address - range.start)
    );
  }

  get fileChecksums(): ByteSource | undefined {
    return this.others.get(DEBUG_S.FILECHKSMS)?.[0];
  }

  /** The offset of the file's name in the string table. Its checksum follows it. */
  fileNameOffset(file: number): number | undefined {
    const checksums = this.fileChecksums;
    return checksums && ByteReader.at(checksums, file, 4, 'the list of source files').u32();
  }

  /** Where the function with this id begins in its source. */
  inlineeStart(id: number): SourcePosition | undefined {
    for (const table of this.others.get(DEBUG_S.INLINEELINES) ?? []) {
      const scanner = new StreamScanner(table, WHAT);
      const hasExtraFiles = scanner.u32(0) === INLINEES_HAVE_EXTRA_FILES;
      for (let at = 4; at < table.size; at += hasExtraFiles ? 16 + scanner.u32(at + 12) * 4 : 12) {
        if (scanner.u32(at) === id) return { file: scanner.u32(at + 4), line: scanner.u32(at + 8) };
      }
    }
    return undefined;
  }

  /** An id with the high bit set numbers another compiland and one of the ids imported from it. */
  importedId(id: number): { compilandName: number; localId: number } | undefined {
    let toSkip = (id >>> 20) & 0x7ff;
    for (const reader of this.readers(DEBUG_S.CROSSSCOPEIMPORTS)) {
      while (reader.remaining > 0) {
        const compilandName = reader.u32();
        const ids = reader.take(reader.u32() * 4);
        if (toSkip-- === 0) return { compilandName, localId: ids.seek((id & 0xf_ffff) * 4).u32() };
      }
    }
    return undefined;
  }

  /** The index in the PDB's id stream of an id that other compilands import from this one. */
  exportedId(localId: number): number | undefined {
    for (const reader of this.readers(DEBUG_S.CROSSSCOPEEXPORTS)) {
      while (reader.remaining > 0) {
        const [local, global] = [reader.u32(), reader.u32()];
        if (local === localId) return global;
      }
    }
    return undefined;
  }

  private readers(kind: number): ByteReader[] {
    return (this.others.get(kind) ?? []).map((table) => ByteReader.at(table, 0, table.size, WHAT));
  }
}

/** The table has a block of rows for each run of one file. */
function searchLines(reader: ByteReader, offset: number): SourcePosition | undefined {
  const hasColumns = (reader.seek(6).u16() & CV_LINES_HAVE_COLUMNS) !== 0;
  let best: SourcePosition | undefined;
  let bestStart = -1;
  for (reader.seek(12); reader.remaining > 0;) {
    const [file, count, blockBytes] = [reader.u32(), reader.u32(), reader.u32()];
    const block = reader.take(blockBytes - 12);
    for (let row = 0; row < count; row++) {
      const start = block.seek(row * 8).u32();
      // Of rows at one address, all but the last have no code.
      if (start > offset || start < bestStart) continue;
      bestStart = start;
      const line = block.u32() & 0xff_ffff;
      best = { file, line, column: hasColumns ? block.seek(count * 8 + row * 4).u16() : undefined };
    }
  }
  return best;
}
