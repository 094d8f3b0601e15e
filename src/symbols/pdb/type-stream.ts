// The TPI stream of types and the IPI stream of ids. A record is found through the checkpoints that the linker
// leaves every 8 KB, so a look-up reads a few pages of a stream of any size.
import { ByteReader } from '../../io/byte-reader';
import { readReusing, sliceSource, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { RecordTable } from '../../io/record-table';
import type { MsfFile } from './msf';
import { recordAt, type CodeViewRecord } from './records';
import { TypeHashes } from './type-hashes';

const STREAMS = { type: 2, id: 4 } as const;
const HEADER_BYTES = 56;
const STRIDE = 256;
const scanBuffer = new Uint8Array(8192);

export class TypeStream {
  readonly hashes?: TypeHashes;
  private readonly first: number = 0;
  private readonly end: number = 0;
  private readonly records: ByteSource;
  private readonly checkpoints: RecordTable;
  /** Offsets of records found so far: each that was asked for, and every 256th that was passed. */
  private readonly offsets = new Map<number, number>();
  private readonly what: string;

  constructor(msf: MsfFile, kind: keyof typeof STREAMS) {
    this.what = `the stream of ${kind}s`;
    const stream = msf.stream(STREAMS[kind]);
    let checkpoints = (this.records = stream);
    if (stream.size > 0) {
      const header = ByteReader.at(stream, 0, HEADER_BYTES, this.what).skip(4);
      const headerBytes = header.u32();
      this.first = header.u32();
      this.end = header.u32();
      this.records = sliceSource(stream, headerBytes, header.u32());
      const hashStream = msf.stream(header.u16());
      const part = (): ByteSource => sliceSource(hashStream, header.u32(), header.u32());
      const bucketCount = header.seek(28).u32();
      const buckets = part();
      checkpoints = part();
      this.hashes = new TypeHashes({ firstIndex: this.first, bucketCount, buckets, adjusters: part() });
    }
    this.checkpoints = new RecordTable(checkpoints, 8, this.what);
  }

  /** Undefined for a built-in type, and for an index past the end, as in a PDB without types. */
  record(index: number): CodeViewRecord | undefined {
    if (index < this.first || index >= this.end) return undefined;
    const offset = this.offsets.get(index) ?? this.find(index);
    this.offsets.set(index, offset);
    return recordAt(this.records, offset, this.what);
  }

  private find(wanted: number): number {
    const at = this.checkpoints.lastAtMost(wanted);
    const checkpoint = at < 0 ? undefined : this.checkpoints.at(at);
    let index = checkpoint?.u32() ?? this.first;
    let offset = checkpoint?.u32() ?? 0;
    const passed = wanted - (wanted % STRIDE);
    const passedAt = this.offsets.get(passed);
    if (passedAt !== undefined && passed > index) [index, offset] = [passed, passedAt];

    while (index < wanted) {
      const block = new ByteReader(readReusing(this.records, offset, scanBuffer), this.what);
      if (block.remaining < 2) throw new FormatError(`${this.what} ends before its record ${wanted}`);
      for (; index < wanted && block.remaining >= 2; index++) {
        if (index % STRIDE === 0) this.offsets.set(index, offset + block.position);
        const length = block.u16();
        block.position += length;
      }
      offset += block.position;
    }
    return offset;
  }
}
