// The linker's public symbols, which name code that has no procedure record. They have no sizes.
import { ByteReader } from '../../io/byte-reader';
import { sliceSource, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { RecordTable } from '../../io/record-table';
import { readSectionOffset, type SectionOffset } from './address-map';
import { S, symbolAt } from './symbol-records';

const HEADER_BYTES = 28;
const WHAT = 'the table of public symbols';

export interface PublicSymbol {
  start: SectionOffset;
  name: string;
}

export class Publics {
  /** Offsets of the records, by ascending address. */
  private readonly byAddress: RecordTable;

  constructor(
    stream: ByteSource,
    private readonly records: ByteSource,
  ) {
    const header = stream.size > 0 ? ByteReader.at(stream, 0, HEADER_BYTES, WHAT) : undefined;
    const map = header ? sliceSource(stream, HEADER_BYTES + header.u32(), header.u32()) : stream;
    this.byAddress = new RecordTable(map, 4, WHAT);
  }

  /** The last symbol at or before `address`. */
  before(address: SectionOffset): PublicSymbol | undefined {
    const index = this.byAddress.lastAtMost(address, (entry) => readSectionOffset(this.open(entry)));
    if (index < 0) return undefined;
    const record = this.open(this.byAddress.at(index));
    return { start: readSectionOffset(record), name: record.cString() };
  }

  /** The record that an entry points at, from its address on. */
  private open(entry: ByteReader): ByteReader {
    const { kind, body } = symbolAt(this.records, entry.u32());
    if (kind !== S.PUB32) throw new FormatError(`${WHAT} points at a record of another kind`);
    return body.skip(4);
  }
}
