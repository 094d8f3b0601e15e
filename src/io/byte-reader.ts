import { readExactly, type ByteSource } from './byte-source';
import { FormatError } from './errors';

const UTF8 = new TextDecoder();

/** A little-endian cursor over bytes. Reading past the end throws a FormatError that names `what`. */
export class ByteReader {
  private readonly view: DataView;

  constructor(
    readonly data: Uint8Array,
    readonly what: string,
    public position = 0,
  ) {
    this.view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  }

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
    return this.view.getUint8(this.advance(1));
  }

  i8(): number {
    return this.view.getInt8(this.advance(1));
  }

  u16(): number {
    return this.view.getUint16(this.advance(2), true);
  }

  i16(): number {
    return this.view.getInt16(this.advance(2), true);
  }

  u32(): number {
    return this.view.getUint32(this.advance(4), true);
  }

  i32(): number {
    return this.view.getInt32(this.advance(4), true);
  }

  u32BigEndian(): number {
    return this.view.getUint32(this.advance(4));
  }

  u64(): bigint {
    return this.view.getBigUint64(this.advance(8), true);
  }

  i64(): bigint {
    return this.view.getBigInt64(this.advance(8), true);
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
    const last = this.view.getUint8(this.position - 1);
    // From the top digit down, so that a small negative number with a long encoding stays exact.
    let value = last & 0x40 ? last - 0x80 : last;
    for (let at = this.position - 2; at >= start; at--) value = value * 128 + (this.view.getUint8(at) & 0x7f);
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

  private advance(length: number): number {
    const start = this.position;
    if (!(start >= 0 && length >= 0 && start + length <= this.data.length)) {
      throw new FormatError(`${this.what} is cut off at byte ${start} of ${this.data.length}`);
    }
    this.position = start + length;
    return start;
  }
}
