import { ByteReader } from './byte-reader';
import type { ByteSource } from './byte-source';

/** Records of one size that stay in their file, so that a search of millions reads a few dozen. */
export class RecordTable {
  readonly count: number;

  constructor(
    private readonly source: ByteSource,
    private readonly recordSize: number,
    private readonly what: string,
  ) {
    this.count = Math.floor(source.size / recordSize);
  }

  at(index: number): ByteReader {
    return ByteReader.at(this.source, index * this.recordSize, this.recordSize, this.what);
  }

  /** The index of the last record whose key is at most `value`, or -1. Keys ascend, and by default come first. */
  lastAtMost(value: number, keyOf = (record: ByteReader): number => record.u32()): number {
    let low = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (keyOf(this.at(middle)) <= value) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }
}
