import type { ByteSource } from '../../io/byte-source';
import type { IndexCache } from '../../io/index-cache';
import { lastAtMost } from '../../io/sorted';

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
  const sorted = ranges.toReversed().sort((a, b) => a.start - b.start);
  const column = (): Float64Array => new Float64Array(sorted.length);
  const [starts, ends, values, reach] = [column(), column(), column(), column()];
  let furthest = 0;
  sorted.forEach(({ start, end, value }, at) => {
    starts[at] = start;
    ends[at] = end;
    values[at] = value;
    reach[at] = furthest = Math.max(furthest, end);
  });
  return [starts, ends, values, reach];
}

/** Binary search in a table that is read on demand. `holds` must be true for a leading part of it; -1 if for none. */
export function lastIndexWhere(count: number, holds: (index: number) => boolean): number {
  let low = 0;
  for (let high = count; low < high;) {
    const middle = Math.floor((low + high) / 2);
    if (holds(middle)) low = middle + 1;
    else high = middle;
  }
  return low - 1;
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
