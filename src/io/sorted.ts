/** The index of the last element that is at most `value` in an ascending list, or -1. */
export function lastAtMost(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? 0) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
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

/** The positions of whole numbers from least to greatest; equal ones keep their order. */
export function ascendingOrder(keys: Float64Array): Float64Array {
  const count = keys.length;
  const order = new Float64Array(count);
  let [least, greatest] = [Infinity, -Infinity];
  for (let at = 0; at < count; at++) {
    least = Math.min(least, keys[at] ?? 0);
    greatest = Math.max(greatest, keys[at] ?? 0);
  }
  // Where a key and its position fit in one number, the native sort does without a comparing function.
  const fits = (greatest - least + 1) * count <= Number.MAX_SAFE_INTEGER;
  for (let at = 0; at < count; at++) order[at] = fits ? ((keys[at] ?? 0) - least) * count + at : at;
  if (!fits) return order.sort((a, b) => (keys[a] ?? 0) - (keys[b] ?? 0) || a - b);
  order.sort();
  for (let at = 0; at < count; at++) order[at] = (order[at] ?? 0) % count;
  return order;
}
