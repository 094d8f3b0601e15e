// CodeView's symbol and type records share one envelope: a length, a kind and a body.
import { ByteReader } from '../../io/byte-reader';
import type { ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';

export interface CodeViewRecord {
  kind: number;
  /** The record's own offset in its stream, by which other records refer to it. */
  offset: number;
  next: number;
  body: ByteReader;
}

const LF_NUMERIC = 0x8000;

export function recordAt(stream: ByteSource, offset: number, what: string): CodeViewRecord {
  const length = ByteReader.at(stream, offset, 2, what).u16();
  const body = ByteReader.at(stream, offset + 2, length, what);
  return { kind: body.u16(), offset, next: offset + 2 + length, body };
}

/** An integer in the variable-length form of type records and constants. */
export function readNumericLeaf(reader: ByteReader): bigint {
  const leaf = reader.u16();
  switch (leaf - LF_NUMERIC) {
    case 0:
      return BigInt(reader.i8());
    case 1:
      return BigInt(reader.i16());
    case 2:
      return BigInt(reader.u16());
    case 3:
      return BigInt(reader.i32());
    case 4:
      return BigInt(reader.u32());
    case 9:
      return reader.i64();
    case 10:
      return reader.u64();
    default:
      if (leaf < LF_NUMERIC) return BigInt(leaf);
      throw new FormatError(`${reader.what} has a number of the unknown kind ${leaf}`);
  }
}
