// Stream 3, the table of contents: the compilands, which of them gave each piece of the image, and other streams.
import { ByteReader } from '../../io/byte-reader';
import { sliceSource, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { RecordTable } from '../../io/record-table';
import type { Cpu } from '../../model/cpu';
import { CPU_OF_MACHINE } from '../pe/sections';
import { sectionOffset, type SectionOffset } from './address-map';
import type { MsfFile } from './msf';

const DBI_STREAM = 3;
const HEADER_BYTES = 64;
const NO_STREAM = 0xffff;
const FLAG_INCREMENTAL = 1;
const FLAG_STRIPPED = 2;
const CONTRIBUTIONS_V2 = 0xeffe_0000 + 20140516;
const DEBUG_STREAMS = {
  fpo: 0,
  omapToSource: 3,
  omapFromSource: 4,
  sections: 5,
  xdata: 7,
  pdata: 8,
  frameData: 9,
  originalSections: 10,
} as const;

export interface CompilandEntry {
  /** The object file, as other compilands refer to it. */
  name: string;
  symbols: ByteSource;
  /** The C13 subsections: lines, file checksums and inlinees. */
  subsections: ByteSource;
}

export interface Contribution {
  start: SectionOffset;
  size: number;
  compiland: number;
}

export class DbiStream {
  readonly age: number;
  readonly cpu?: Cpu;
  /** Private symbols and lines were removed, as from the PDBs that Microsoft publishes. */
  readonly isStripped: boolean;
  readonly isIncremental: boolean;
  readonly publics: ByteSource;
  readonly globalRecords: ByteSource;
  readonly sectionMap: ByteSource;
  private readonly compilandList: ByteSource;
  private readonly contributionList: ByteSource;
  private readonly debugHeader: ByteSource;
  private compilandOffsets?: number[];
  private contributions?: RecordTable;

  private constructor(
    private readonly msf: MsfFile,
    stream: ByteSource,
  ) {
    const header = ByteReader.at(stream, 0, HEADER_BYTES, 'the DBI stream');
    if (header.i32() !== -1) throw new FormatError('the DBI stream has an unknown header');
    this.age = header.seek(8).u32();
    this.publics = this.streamAt(header.seek(16));
    this.globalRecords = this.streamAt(header.seek(20));

    let at = HEADER_BYTES;
    const substream = (sizeAt: number): ByteSource => {
      const size = header.seek(sizeAt).u32();
      at += size;
      if (at > stream.size) throw new FormatError('the DBI stream is shorter than its header says');
      return sliceSource(stream, at - size, size);
    };
    this.compilandList = substream(24);
    this.contributionList = substream(28);
    this.sectionMap = substream(32);
    // Source files, type servers and the names for edit-and-continue.
    [36, 40, 52].forEach(substream);
    this.debugHeader = substream(48);
    const flags = header.seek(56).u16();
    this.isIncremental = (flags & FLAG_INCREMENTAL) !== 0;
    this.isStripped = (flags & FLAG_STRIPPED) !== 0;
    this.cpu = CPU_OF_MACHINE[header.u16()];
  }

  /** A compiler's own PDB, such as `vc140.pdb`, holds types alone and has no DBI stream. */
  static of(msf: MsfFile): DbiStream | undefined {
    const stream = msf.stream(DBI_STREAM);
    return stream.size > 0 ? new DbiStream(msf, stream) : undefined;
  }

  debugStream(name: keyof typeof DEBUG_STREAMS): ByteSource {
    const bytes = this.debugHeader.read(DEBUG_STREAMS[name] * 2, 2);
    return bytes.length < 2
      ? this.msf.stream(undefined)
      : this.streamAt(new ByteReader(bytes, 'the debug header'));
  }

  get compilandCount(): number {
    return (this.compilandOffsets ??= this.indexCompilands()).length;
  }

  compiland(index: number): CompilandEntry | undefined {
    const offsets = (this.compilandOffsets ??= this.indexCompilands());
    const start = offsets[index];
    if (start === undefined) return undefined;
    const end = offsets[index + 1] ?? this.compilandList.size;
    const reader = ByteReader.at(this.compilandList, start, end - start, 'the list of compilands');
    const stream = this.streamAt(reader.seek(34));
    const symbolBytes = reader.u32();
    const oldLineBytes = reader.u32();
    return {
      symbols: sliceSource(stream, 0, symbolBytes),
      subsections: sliceSource(stream, symbolBytes + oldLineBytes, reader.u32()),
      name: reader.seek(64).cString(),
    };
  }

  /** The last contribution that starts at or before `address`. It may end before it, too. */
  contributionBefore(address: SectionOffset): Contribution | undefined {
    const table = (this.contributions ??= this.openContributions());
    const startOf = (record: ByteReader): SectionOffset => sectionOffset(record.u16(), record.skip(2).u32());
    for (let index = table.lastAtMost(address, startOf); index >= 0; index--) {
      const record = table.at(index);
      const found = { start: startOf(record), size: record.u32(), compiland: record.skip(4).u16() };
      // Empty sections share their address with the next one.
      if (found.size > 0) return found;
    }
    return undefined;
  }

  private openContributions(): RecordTable {
    const list = this.contributionList;
    const what = 'the list of section contributions';
    const isV2 = list.size > 0 && ByteReader.at(list, 0, 4, what).u32() === CONTRIBUTIONS_V2;
    return new RecordTable(sliceSource(list, 4, list.size), isV2 ? 32 : 28, what);
  }

  private indexCompilands(): number[] {
    const bytes = this.compilandList.read(0, this.compilandList.size);
    const offsets: number[] = [];
    for (let at = 0; at + 64 < bytes.length;) {
      offsets.push(at);
      const nameEnd = bytes.indexOf(0, at + 64);
      const archiveEnd = nameEnd < 0 ? -1 : bytes.indexOf(0, nameEnd + 1);
      if (archiveEnd < 0) break;
      at = (archiveEnd + 4) & ~3;
    }
    return offsets;
  }

  private streamAt(reader: ByteReader): ByteSource {
    const index = reader.u16();
    return this.msf.stream(index === NO_STREAM ? undefined : index);
  }
}
