import type { Frame } from '../model/frame';

/** `period` frames from `start`, repeated `count` times in all. */
interface Recursion {
  start: number;
  period: number;
  count: number;
}

const LONGEST_PERIOD = 64;
const FEWEST_REPEATS = 3;

/** The runs in which a stack repeats itself, in order and without overlaps. */
export function findRecursions(frames: readonly Frame[]): Recursion[] {
  const found: Recursion[] = [];
  for (let start = 0; start < frames.length;) {
    const recursion = recursionAt(frames, start);
    if (recursion) found.push(recursion);
    start += recursion ? recursion.period * recursion.count : 1;
  }
  return found;
}

function recursionAt(frames: readonly Frame[], start: number): Recursion | undefined {
  for (let period = 1; period <= LONGEST_PERIOD; period++) {
    let end = start + period;
    while (isSameCall(frames[end], frames[end - period])) end++;
    const count = Math.floor((end - start) / period);
    if (count >= FEWEST_REPEATS) return { start, period, count };
  }
  return undefined;
}

function isSameCall(a: Frame | undefined, b: Frame | undefined): boolean {
  return (
    a !== undefined &&
    a.address === b?.address &&
    a.function === b?.function &&
    a.line === b?.line &&
    a.file === b?.file &&
    a.moduleOffset === b?.moduleOffset
  );
}
