import type { DayCount, Share } from '../../model/bucket';
import { startOfDay } from '../trend';
import type { CrashRecord } from './crash-record';

function tally<Key>(
  records: readonly CrashRecord[],
  keyOf: (record: CrashRecord) => Key | undefined,
): Map<Key, number> {
  const counts = new Map<Key, number>();
  for (const record of records) {
    const key = keyOf(record);
    if (key !== undefined) counts.set(key, (counts.get(key) ?? 0) + record.count);
  }
  return counts;
}

/** Largest first. Crashes that lack the trait are left out. */
export function sharesOf(records: readonly CrashRecord[], trait: 'version' | 'os' | 'product'): Share[] {
  return sharesBySize(tally(records, (record) => record.traits[trait]));
}

export function sharesBySize(counts: Iterable<[name: string, count: number]>): Share[] {
  return [...counts]
    .map(([name, count]) => ({ name, count }))
    .sort((a, b) => b.count - a.count || (a.name < b.name ? -1 : 1));
}

export function daysOf(records: readonly CrashRecord[]): DayCount[] {
  return [...tally(records, ({ time }) => (time === undefined ? undefined : startOfDay(time)))]
    .map(([day, count]) => ({ day, count }))
    .sort((a, b) => a.day - b.day);
}

/** The result must not be changed. `flatMap` takes several times as long, and an array that grows leaves its copies behind. */
export function recordsOf(holders: readonly { records: CrashRecord[] }[]): CrashRecord[] {
  if (holders.length === 1 && holders[0]) return holders[0].records;
  const all = new Array<CrashRecord>(holders.reduce((sum, { records }) => sum + records.length, 0));
  let at = 0;
  for (const { records } of holders) for (const record of records) all[at++] = record;
  return all;
}

export function countOf(items: readonly { count: number }[]): number {
  return items.reduce((sum, item) => sum + item.count, 0);
}

/** Undefined where no crash names a user. */
export function usersOf(records: readonly CrashRecord[]): number | undefined {
  const users = new Set<number>();
  for (const { user } of records) if (user !== undefined) users.add(user);
  return users.size || undefined;
}

/** Undefined where no crash has a time. */
export function timeSpanOf(records: readonly CrashRecord[]): { start: number; end: number } | undefined {
  const span = { start: Infinity, end: -Infinity };
  records.forEach(({ time = NaN }) => {
    if (time < span.start) span.start = time;
    if (time > span.end) span.end = time;
  });
  return span.start <= span.end ? span : undefined;
}
