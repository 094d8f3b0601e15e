const LONGEST_CYCLE = 32;
const LEAST_REPEATS = 4;
/** How far below the top a cycle may start when the stack overflowed in whatever the cycle last called. */
const LONGEST_LEAF = 16;

/**
 * Where the signature starts. A recursion can stop at any of its functions, so it is read from the one that
 * sorts first. Without an overflow, frames above the recursion are the bug and the start stays at 0.
 */
export function startOfSignature(labels: readonly string[], overflowed: boolean): number {
  for (let start = 0; start <= (overflowed ? LONGEST_LEAF : 0); start++) {
    for (let period = 2; period <= LONGEST_CYCLE; period++) {
      const end = start + period * LEAST_REPEATS;
      if (end > labels.length) break;
      let at = start + period;
      while (at < end && labels[at] === labels[at - period]) at++;
      if (at < end) continue;
      const cycle = labels.slice(start, start + period);
      return start + cycle.indexOf(cycle.reduce((least, label) => (label < least ? label : least)));
    }
  }
  return 0;
}
