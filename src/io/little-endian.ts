/** An unsigned integer of any width. */
export function fromLittleEndian(bytes: Uint8Array): bigint {
  return bytes.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
}

/** The lowest `size` bytes, in two's complement. */
export function toLittleEndian(value: bigint, size: number): number[] {
  return Array.from({ length: size }, (_, index) => Number(BigInt.asUintN(8, value >> BigInt(8 * index))));
}
