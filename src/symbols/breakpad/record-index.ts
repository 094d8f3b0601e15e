import { lastAtMost } from '../../io/sorted';

/** A key (an address or a number), the size it covers and the record's offset in the text, as three columns. */
export const COLUMNS_PER_INDEX = 3;

/** How many earlier records are tried when the nearest one is too short to cover an address. */
const OVERLAP_REACH = 64;

export interface IndexedRecord {
  key: number;
  size: number;
  offset: number;
}

/** Where the records of one kind lie, sorted by key. */
export class RecordIndex {
  private readonly keys: Float64Array;
  private readonly sizes: Float64Array;
  private readonly offsets: Float64Array;

  constructor(columns: Float64Array[]) {
    const none = new Float64Array();
    [this.keys = none, this.sizes = none, this.offsets = none] = columns;
  }

  get isEmpty(): boolean {
    return this.keys.length === 0;
  }

  /** The record with the greatest key that is at most `key`. */
  nearest(key: number): IndexedRecord | undefined {
    return this.recordAt(lastAtMost(this.keys, key));
  }

  /** The innermost record whose range holds `address`. */
  covering(address: number): IndexedRecord | undefined {
    const nearest = lastAtMost(this.keys, address);
    for (let row = nearest; row >= 0 && row > nearest - OVERLAP_REACH; row--) {
      if (address < (this.keys[row] ?? 0) + (this.sizes[row] ?? 0)) return this.recordAt(row);
    }
    return undefined;
  }

  private recordAt(row: number): IndexedRecord | undefined {
    const [key, size = 0, offset = 0] = [this.keys[row], this.sizes[row], this.offsets[row]];
    return key === undefined ? undefined : { key, size, offset };
  }
}

export class RecordIndexBuilder {
  private rows = new Float64Array(1024 * COLUMNS_PER_INDEX);
  private count = 0;
  private sorted = true;
  private lastKey = -1;

  add(key: number, size: number, offset: number): void {
    const at = this.count++ * COLUMNS_PER_INDEX;
    if (at === this.rows.length) {
      const grown = new Float64Array(at * 2);
      grown.set(this.rows);
      this.rows = grown;
    }
    this.rows[at] = key;
    this.rows[at + 1] = size;
    this.rows[at + 2] = offset;
    this.sorted &&= key > this.lastKey;
    this.lastKey = key;
  }

  /** Of records with one key, the first in the file sorts last, where a search finds it. */
  columns(): Float64Array[] {
    const cell = (row: number, column: number): number => this.rows[row * COLUMNS_PER_INDEX + column] ?? 0;
    const order = new Uint32Array(this.count).map((_, row) => row);
    if (!this.sorted) order.sort((a, b) => cell(a, 0) - cell(b, 0) || b - a);
    return Array.from({ length: COLUMNS_PER_INDEX }, (_, column) => {
      const values = new Float64Array(this.count);
      for (let at = 0; at < values.length; at++) values[at] = cell(order[at] ?? 0, column);
      return values;
    });
  }
}
