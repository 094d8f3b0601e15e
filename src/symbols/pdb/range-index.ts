import { lastAtMost } from '../../io/sorted';
import type { SectionOffset } from './address-map';
import type { CodeRange } from './symbol-records';

/** Finds things by address. Where the linker has folded identical functions into one, the first stands for all. */
export class RangeIndex<Item extends CodeRange> {
  private readonly items: Item[];
  private readonly starts: Float64Array;

  constructor(items: Item[]) {
    const sorted = items.filter((item) => item.size > 0).sort((a, b) => a.start - b.start);
    this.items = sorted.filter((item, index) => item.start !== sorted[index - 1]?.start);
    this.starts = Float64Array.from(this.items, (item) => item.start);
  }

  /** The last item that starts at or before `address`. It may end before it, too. */
  before(address: SectionOffset): Item | undefined {
    return this.items[lastAtMost(this.starts, address)];
  }

  at(address: SectionOffset): Item | undefined {
    const item = this.before(address);
    return item && address < item.start + item.size ? item : undefined;
  }
}
