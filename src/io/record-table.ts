import { ByteReader } from './byte-reader';
import type { ByteSource } from './byte-source';

/** Every search starts with the same few records, so their keys are kept. */
const KEPT_LEVELS = 12;
/** The last steps of a search stay within this many bytes, which are read at once. */
const LAST_STRETCH_BYTES = 1024;

/** Records of one size that stay in their file, so that a search of millions reads a few dozen. */
export class RecordTable {
  readonly count: number;
  private readonly keys = new Map<number, number>();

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

  /**
   * The index of the last record whose key is at most `value`, or -1. Keys ascend, and by default come first.
   * `keyOf` must be the same for all searches of one table, and read from the reader's position on.
   */
  lastAtMost(value: number, keyOf = (record: ByteReader): number => record.u32()): number {
    const { recordSize } = this;
    let low = 0;
    let high = this.count;
    let stretch: { first: number; reader: ByteReader } | undefined;
    for (let level = 0; low < high; level++) {
      const middle = (low + high) >>> 1;
      let key = this.keys.get(middle);
      if (key === undefined) {
        if (!stretch && (high - low) * recordSize <= LAST_STRETCH_BYTES) {
          // A dump may have saved only a part of the table.
          const bytes = this.source.read(low * recordSize, (high - low) * recordSize);
          if (bytes.length === (high - low) * recordSize)
            stretch = { first: low, reader: new ByteReader(bytes, this.what) };
        }
        key = keyOf(stretch?.reader.seek((middle - stretch.first) * recordSize) ?? this.at(middle));
        if (level < KEPT_LEVELS) this.keys.set(middle, key);
      }
      if (key <= value) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }
}
