export interface AddressRange {
  base: bigint;
  size: number;
}

/** A mapping of the crashed process, whether or not the dump saved its bytes. */
export interface MemoryMapping extends AddressRange {
  readable: boolean;
  writable: boolean;
  executable: boolean;
  /** A Windows guard page. */
  guard?: boolean;
  /** The mapped file, or a label such as `[heap]`. */
  name?: string;
}

/** The crashed process's address space, as far as the dump holds it. */
export interface ProcessMemory {
  /** The saved ranges, sorted by base, without overlaps. */
  readonly ranges: readonly AddressRange[];
  /** Sorted by base; empty when the dump has no memory map. */
  readonly mappings: readonly MemoryMapping[];
  /** The bytes from `address` on. The result is shorter, or empty, where saved memory ends. */
  read(address: bigint, length: number): Uint8Array;
  /** A little-endian unsigned integer, if all of its bytes were saved. */
  readUnsigned(address: bigint, size: 1 | 2 | 4 | 8): bigint | undefined;
}

export function rangeContains(range: AddressRange, address: bigint): boolean {
  return address >= range.base && address < range.base + BigInt(range.size);
}

/** The index of the last range that starts at or before `address`, in a list sorted by base, or -1. */
export function lastStartingBy(sorted: readonly AddressRange[], address: bigint): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle]?.base ?? 0n) <= address) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The range that holds `address`, in a list sorted by base and without overlaps. */
export function findRange<Range extends AddressRange>(
  sorted: readonly Range[],
  address: bigint,
): Range | undefined {
  const range = sorted[lastStartingBy(sorted, address)];
  return range && rangeContains(range, address) ? range : undefined;
}
