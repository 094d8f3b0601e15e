import { readExactly, type ByteSource } from './byte-source';
import { FormatError } from './errors';

const UTF8 = new TextDecoder();
/** Most readers live for one record, and a DataView for each would cost more than all its reads. */
const WIDE = new DataView(new ArrayBuffer(8));

/** A little-endian cursor over bytes. Reading past the end throws a FormatError that names `what`. */
export class ByteReader {
  constructor(
    readonly data: Uint8Array,
    readonly what: string,
    public position = 0,
  ) {}

  static at(source: ByteSource, offset: number, length: number, what: string): ByteReader {
    return new ByteReader(readExactly(source, offset, length, what), what);
  }

  get remaining(): number {
    return this.data.length - this.position;
  }

  seek(position: number): this {
    this.position = position;
    return this;
  }

  skip(length: number): this {
    this.advance(length);
    return this;
  }

  u8(): number {
    return this.data[this.advance(1)] ?? 0;
  }

  i8(): number {
    return (this.u8() << 24) >> 24;
  }

  u16(): number {
    const at = this.advance(2);
    return (this.data[at] ?? 0) | ((this.data[at + 1] ?? 0) << 8);
  }

  i16(): number {
    return (this.u16() << 16) >> 16;
  }

  u32(): number {
    return this.i32At(this.advance(4)) >>> 0;
  }

  i32(): number {
    return this.i32At(this.advance(4));
  }

  u32BigEndian(): number {
    WIDE.setInt32(0, this.i32(), true);
    return WIDE.getUint32(0);
  }

  u64(): bigint {
    return this.wide().getBigUint64(0, true);
  }

  i64(): bigint {
    return this.wide().getBigInt64(0, true);
  }

  /** A 64-bit size or offset. It is exact up to 2^53, far beyond any file. */
  u64Number(): number {
    return this.u32() + this.u32() * 2 ** 32;
  }

  /** Exact up to 2^53. */
  uleb128(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.u8();
      if (scale < 2 ** 70) value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  /** Exact from -2^53 to 2^53. */
  sleb128(): number {
    const start = this.position;
    while (this.u8() >= 0x80);
    const last = this.data[this.position - 1] ?? 0;
    // From the top digit down, so that a small negative number with a long encoding stays exact.
    let value = last & 0x40 ? last - 0x80 : last;
    for (let at = this.position - 2; at >= start; at--) value = value * 128 + ((this.data[at] ?? 0) & 0x7f);
    return value;
  }

  bytes(length: number): Uint8Array {
    const start = this.advance(length);
    return this.data.subarray(start, start + length);
  }

  /** A reader over the next `length` bytes. */
  take(length: number, what = this.what): ByteReader {
    return new ByteReader(this.bytes(length), what);
  }

  /** UTF-8 up to the next NUL, or to the end. */
  cString(): string {
    const start = this.advance(0);
    const nul = this.data.indexOf(0, start);
    this.position = nul < 0 ? this.data.length : nul + 1;
    return UTF8.decode(this.data.subarray(start, nul < 0 ? undefined : nul));
  }

  /** UTF-8 in a NUL-padded field of `length` bytes. */
  fixedString(length: number): string {
    return this.take(length).cString();
  }

  private i32At(at: number): number {
    const { data } = this;
    return (
      (data[at] ?? 0) | ((data[at + 1] ?? 0) << 8) | ((data[at + 2] ?? 0) << 16) | ((data[at + 3] ?? 0) << 24)
    );
  }

  private wide(): DataView {
    const at = this.advance(8);
    WIDE.setInt32(0, this.i32At(at), true);
    WIDE.setInt32(4, this.i32At(at + 4), true);
    return WIDE;
  }

  private advance(length: number): number {
    const start = this.position;
    if (!(start >= 0 && length >= 0 && start + length <= this.data.length)) {
      throw new FormatError(`${this.what} is cut off at byte ${start} of ${this.data.length}`);
    }
    this.position = start + length;
    return start;
  }
}
