// How a bucket's rate has changed. Exports are read days after they were made, so "recent" is counted back
// from the last crash in the data, not from today.
import type { Bucket } from '../model/bucket';

export const DAY = 24 * 60 * 60 * 1000;
export const RECENT = 7 * DAY;
const BASELINE = 28 * DAY;
const LEAST_SPIKE = 5;

/** The times of the first and the last crash of all buckets. */
export interface Period {
  start: number;
  end: number;
}

export interface TimedCount {
  time: number | undefined;
  count: number;
}

export function startOfDay(time: number): number {
  return Math.floor(time / DAY) * DAY;
}

/** The start of a day that is written as `2024-01-31`. */
export function parseDay(text: string): number | undefined {
  const time = Date.parse(`${text}T00:00:00Z`);
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(`${text}T`) ? time : undefined;
}

export function trendOf(crashes: readonly TimedCount[], period: Period): Pick<Bucket, 'trend' | 'spike'> {
  const first = crashes.reduce((least, { time }) => Math.min(least, time ?? Infinity), Infinity);
  if (first === Infinity) return {};
  const day = compareWithBaseline(crashes, period, DAY);
  const isSpike =
    day && day.count >= LEAST_SPIKE && day.count > 3 * day.expected + 2 * Math.sqrt(day.expected);
  const spike = isSpike ? day.count : undefined;
  const week = compareWithBaseline(crashes, period, RECENT);
  if (!week) return { spike };
  if (first > period.end - RECENT) return { trend: 'new', spike };
  const isGone = !crashes.some(({ time = 0 }) => time > period.end - 2 * RECENT);
  if (isGone) return { trend: 'declining' };
  // Counts vary by about their square root by chance alone.
  const change = week.count - week.expected;
  const isReal = Math.abs(change) >= Math.max(2, 2 * Math.sqrt(week.expected), week.expected / 3);
  return { trend: !isReal ? 'stable' : change > 0 ? 'growing' : 'declining', spike };
}

/** The count in the last `span`, and what the time before it predicts. Undefined without a day to go by. */
function compareWithBaseline(
  crashes: readonly TimedCount[],
  { start, end }: Period,
  span: number,
): { count: number; expected: number } | undefined {
  const split = end - span;
  const baselineStart = Math.max(start, split - BASELINE);
  if (split - baselineStart < DAY) return undefined;
  let [count, before] = [0, 0];
  for (const { time, count: times } of crashes) {
    if (time === undefined || time < baselineStart || time > end) continue;
    if (time > split) count += times;
    else before += times;
  }
  return { count, expected: (before * span) / (split - baselineStart) };
}
