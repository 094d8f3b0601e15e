const UTF8 = new TextEncoder();

/** Builds little-endian bytes front to back. */
export class ByteWriter {
  length = 0;
  private buffer = new Uint8Array(256);

  get data(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  /** Each value in `size` bytes. An undefined one is written as zero. */
  integers(size: number, ...values: (number | bigint | undefined)[]): this {
    for (const value of values) {
      const whole = BigInt(value ?? 0);
      this.bytes(
        Uint8Array.from({ length: size }, (_, index) =>
          Number(BigInt.asUintN(8, whole >> BigInt(index * 8))),
        ),
      );
    }
    return this;
  }

  u16(...values: (number | undefined)[]): this {
    return this.integers(2, ...values);
  }

  u32(...values: (number | bigint | undefined)[]): this {
    return this.integers(4, ...values);
  }

  u64(...values: (number | bigint | undefined)[]): this {
    return this.integers(8, ...values);
  }

  bytes(bytes: Uint8Array): this {
    const start = this.length;
    this.padTo(start + bytes.length).buffer.set(bytes, start);
    return this;
  }

  text(text: string): this {
    return this.bytes(UTF8.encode(text));
  }

  /** Adds zeros up to `length`. */
  padTo(length: number): this {
    if (length > this.buffer.length) {
      const grown = new Uint8Array(Math.max(length, this.buffer.length * 2));
      grown.set(this.data);
      this.buffer = grown;
    }
    this.length = Math.max(this.length, length);
    return this;
  }

  align(multiple: number): this {
    return this.padTo(Math.ceil(this.length / multiple) * multiple);
  }
}
