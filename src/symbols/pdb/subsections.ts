// The C13 part of a compiland's stream: line tables, source files, where inlinees begin, and shared ids.
import { ByteReader } from '../../io/byte-reader';
import { sliceSource, type ByteSource } from '../../io/byte-source';
import { readSectionOffset, type SectionOffset } from './address-map';
import { RangeIndex } from './range-index';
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

export class Subsections {
  private readonly lines: RangeIndex<CodeRange & { table: ByteSource }>;
  private readonly others = new Map<number, ByteSource[]>();
  private inlinees?: Map<number, SourcePosition>;

  constructor(stream: ByteSource) {
    const lines = [];
    for (let at = 0; at + 8 <= stream.size;) {
      const header = ByteReader.at(stream, at, 8, WHAT);
      const [kind, size] = [header.u32(), header.u32()];
      const table = sliceSource(stream, at + 8, size);
      if (kind === DEBUG_S.LINES) {
        const range = ByteReader.at(table, 0, 12, WHAT);
        lines.push({ start: readSectionOffset(range), size: range.skip(2).u32(), table });
      } else if (this.others.get(kind)?.push(table) === undefined) {
        this.others.set(kind, [table]);
      }
      at += 8 + Math.ceil(size / 4) * 4;
    }
    this.lines = new RangeIndex(lines);
  }

  /** For inlined code, this is the outermost call. */
  positionAt(address: SectionOffset): SourcePosition | undefined {
    const range = this.lines.at(address);
    return range && searchLines(readAll(range.table), address - range.start);
  }

  /** The offset of the file's name in the string table. Its checksum follows it. */
  fileNameOffset(file: number): number | undefined {
    const [checksums] = this.others.get(DEBUG_S.FILECHKSMS) ?? [];
    return checksums && ByteReader.at(checksums, file, 4, 'the list of source files').u32();
  }

  /** Where the function with this id begins in its source. */
  inlineeStart(id: number): SourcePosition | undefined {
    return (this.inlinees ??= this.readInlinees()).get(id);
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

  private readInlinees(): Map<number, SourcePosition> {
    const inlinees = new Map<number, SourcePosition>();
    for (const reader of this.readers(DEBUG_S.INLINEELINES)) {
      const hasExtraFiles = reader.u32() === INLINEES_HAVE_EXTRA_FILES;
      while (reader.remaining > 0) {
        inlinees.set(reader.u32(), { file: reader.u32(), line: reader.u32() });
        if (hasExtraFiles) reader.skip(reader.u32() * 4);
      }
    }
    return inlinees;
  }

  private readers(kind: number): ByteReader[] {
    return (this.others.get(kind) ?? []).map(readAll);
  }
}

function readAll(table: ByteSource): ByteReader {
  return ByteReader.at(table, 0, table.size, WHAT);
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
