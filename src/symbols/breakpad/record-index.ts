// Finds the records of one kind by key. It knows only zones: short stretches of text whose keys lie close together.
import type { ByteSource } from '../../io/byte-source';
import { RecentlyUsed } from '../../io/recently-used';
import { lastAtMost } from '../../io/sorted';
import { scanRecords } from './record-scan';

/** A zone's lowest key, the end of its furthest range, and its start and end in the text. */
export const COLUMNS_PER_INDEX = 4;

/** Compilers put hot, cold and start-up code apart, and their records alternate. */
const OPEN_ZONES = 4;
/** A key further than this from a zone's others would make that zone a candidate for addresses that it lacks. */
const WIDEST_GAP = 16 * 1024;
const ZONES_KEPT = 4096;

export interface IndexedRecord {
  key: number;
  size: number;
  /** In the text. */
  offset: number;
}

interface Zone {
  low: number;
  reach: number;
  start: number;
  end: number;
}

export class RecordIndex {
  private readonly scanned = new RecentlyUsed<number, IndexedRecord[]>(ZONES_KEPT);

  /** Takes what `ZoneBuilder` made. */
  constructor(
    private readonly text: ByteSource,
    private readonly kind: number,
    private readonly columns: readonly Float64Array[],
  ) {}

  get isEmpty(): boolean {
    return !this.columns[0]?.length;
  }

  /** The record with the greatest key that is at most `key`. */
  nearest(key: number): IndexedRecord | undefined {
    return this.best(key, -Infinity);
  }

  /** The innermost record whose range holds `address`. */
  covering(address: number): IndexedRecord | undefined {
    return this.best(address, address);
  }

  /** Of the records that start by `last` and end after `endsAfter`, the highest; among equals, the file's first. */
  private best(last: number, endsAfter: number): IndexedRecord | undefined {
    const [lows = [], reaches = []] = this.columns;
    let best: IndexedRecord | undefined;
    for (let zone = lastAtMost(lows, last); zone >= 0; zone--) {
      const reach = reaches[zone] ?? 0;
      if (reach <= endsAfter || (best && reach <= best.key)) break;
      for (const record of this.recordsIn(zone)) {
        const { key, size, offset } = record;
        if (key > last || key + size <= endsAfter) continue;
        if (!best || key > best.key || (key === best.key && offset < best.offset)) best = record;
      }
    }
    return best;
  }

  private recordsIn(zone: number): IndexedRecord[] {
    return this.scanned.obtain(zone, () => {
      const [, , start = 0, end = 0] = this.columns.map((column) => column[zone]);
      const records: IndexedRecord[] = [];
      scanRecords(this.text.read(start, end - start), (kind, key, size, at) => {
        if (kind === this.kind) records.push({ key, size, offset: start + at });
      });
      return records;
    });
  }
}

export class ZoneBuilder {
  private readonly zones: Zone[] = [];

  constructor(private readonly zoneBytes: number) {}

  add(key: number, size: number, start: number, end: number): void {
    const { zones } = this;
    const reach = key + (size || 1);
    for (let at = zones.length - 1; at >= 0 && at >= zones.length - OPEN_ZONES; at--) {
      const zone = zones[at];
      if (!zone || end - zone.start > this.zoneBytes) break;
      if (key < zone.low - WIDEST_GAP || key > zone.reach + WIDEST_GAP) continue;
      if (key < zone.low) zone.low = key;
      if (reach > zone.reach) zone.reach = reach;
      zone.end = end;
      return;
    }
    zones.push({ low: key, reach, start, end });
  }

  /** Sorted by lowest key. Each reach becomes the furthest so far, so that a search knows when to stop. */
  columns(): Float64Array[] {
    const zones = this.zones.sort((a, b) => a.low - b.low);
    const column = (): Float64Array => new Float64Array(zones.length);
    const [lows, reaches, starts, ends] = [column(), column(), column(), column()];
    let furthest = 0;
    zones.forEach(({ low, reach, start, end }, at) => {
      lows[at] = low;
      reaches[at] = furthest = Math.max(furthest, reach);
      starts[at] = start;
      ends[at] = end;
    });
    return [lows, reaches, starts, ends];
  }
}
