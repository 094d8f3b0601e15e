type Integer = number | bigint;

/** Appends little-endian values. */
export class Bytes {
  private readonly parts: Buffer[] = [];
  length = 0;

  raw(bytes: Uint8Array | Bytes | string) {
    const part = bytes instanceof Bytes ? bytes.done() : Buffer.from(bytes);
    this.parts.push(part);
    this.length += part.length;
    return this;
  }

  integers(size: number, values: Integer[]) {
    const part = Buffer.alloc(values.length * size + 8);
    values.forEach((value, index) => part.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)), index * size));
    return this.raw(part.subarray(0, values.length * size));
  }

  u8 = (...values: Integer[]) => this.integers(1, values);
  u16 = (...values: Integer[]) => this.integers(2, values);
  u32 = (...values: Integer[]) => this.integers(4, values);
  u64 = (...values: Integer[]) => this.integers(8, values);
  zeros = (count: number) => this.raw(Buffer.alloc(count));
  padTo = (length: number) => this.zeros(length - this.length);
  align = (unit: number) => this.zeros((unit - (this.length % unit)) % unit);
  utf16 = (text: string) => this.raw(Buffer.from(text, 'utf16le'));
  done = () => Buffer.concat(this.parts);
}
