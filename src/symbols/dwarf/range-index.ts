import type { ByteSource } from '../../io/byte-source';
import type { IndexCache } from '../../io/index-cache';
import { ascendingOrder, lastAtMost } from '../../io/sorted';

/** Below this many bytes, building an index is quicker than loading it. */
export const WORTH_CACHING_BYTES = 128 * 1024;

/** From `start` up to, but without, `end`. */
export interface Range {
  start: number;
  end: number;
}

export interface IndexedRange extends Range {
  value: number;
}

/** Finds the ranges that hold an address. They may overlap and nest. */
export class RangeIndex {
  /** Takes what `rangeColumns` made. */
  constructor(private readonly columns: readonly Float64Array[]) {}

  /** The range that starts last comes first; among those that start together, the one that was listed first. */
  *holding(address: number): Generator<IndexedRange, undefined> {
    const [starts = [], ends = [], values = [], reach = []] = this.columns;
    for (let at = lastAtMost(starts, address); at >= 0 && (reach[at] ?? 0) > address; at--) {
      const end = ends[at] ?? 0;
      if (end > address) yield { start: starts[at] ?? 0, end, value: values[at] ?? 0 };
    }
  }

  find(address: number): IndexedRange | undefined {
    return this.holding(address).next().value;
  }
}

/** Four columns, fit for the cache: starts, ends, values, and the furthest end so far. */
export function rangeColumns(ranges: readonly IndexedRange[]): Float64Array[] {
  const column = (): Float64Array => new Float64Array(ranges.length);
  const [starts, ends, values, reach] = [column(), column(), column(), column()];
  for (let at = 0; at < ranges.length; at++) starts[at] = ranges[ranges.length - 1 - at]?.start ?? 0;
  const order = ascendingOrder(starts);
  for (let at = 0, furthest = 0; at < ranges.length; at++) {
    const range = ranges[ranges.length - 1 - (order[at] ?? 0)];
    if (!range) continue;
    starts[at] = range.start;
    ends[at] = range.end;
    values[at] = range.value;
    reach[at] = furthest = Math.max(furthest, range.end);
  }
  return [starts, ends, values, reach];
}

/** An index of all of `source`, from the cache where that pays. `kind` ends in the version of its layout. */
export function indexOfSource(
  cache: IndexCache,
  kind: string,
  { stamp, size }: ByteSource,
  build: () => Float64Array[],
): Float64Array[] {
  return stamp && size >= WORTH_CACHING_BYTES ? cache.columns(`${kind}|${stamp}`, build) : build();
}
