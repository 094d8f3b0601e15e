// Counts the crashes that pass a filter, as the editor does for local ones.
import type { Bucket, BucketFilter, DayCount, Share } from '../../model/bucket';
import { DAY, trendOf, type Period, type TimedCount } from '../../triage/trend';
import { HOUR } from '../storage/file-store';
import type { CrashIndex, Traits } from './crash-index';
import { CELLS_PER_CRASH, type SignatureCrashes } from './signature-crashes';

/** Longer than a trend looks back. */
const TREND_DAYS = 60;

export type Members = readonly SignatureCrashes[];
export type TraitName = 'product' | 'version' | 'os';

export interface Tally {
  count: number;
  users: number;
  /** The users who were hit. A crash that names no user counts as one. */
  impact: number;
  /** The start of a date range limits the counts, but not these. */
  firstSeen: number;
  lastSeen: number;
  firstVersion?: string;
  lastVersion?: string;
}

/** Tells users apart without a set: a user has been counted if the mark is the current one. */
const seen = { marks: new Uint32Array(0), mark: 0 };

export class Selection {
  private readonly admitted: boolean[];
  private readonly from: number;
  private readonly to: number;

  /** Crashes that were counted after `lastNumber` are left out. */
  constructor(
    private readonly index: CrashIndex,
    { product, version, os, from = -Infinity, to = Infinity }: BucketFilter,
    readonly lastNumber = index.homes.length - 1,
  ) {
    [this.from, this.to] = [from, to];
    this.admitted = index.traits.map(
      (own) =>
        (product ?? own.product) === own.product &&
        (version ?? own.version) === own.version &&
        (os ?? own.os) === own.os,
    );
  }

  /** It ends at a full hour, so that a trend need not be worked out anew with each crash. */
  get period(): Period {
    const { start, end } = this.index.period;
    return { start, end: Math.min(Math.ceil(end / HOUR) * HOUR, this.to) };
  }

  tally(members: Members): Tally {
    const { index, from } = this;
    if (seen.marks.length <= index.lastUser || seen.mark === 0xffff_ffff) {
      [seen.marks, seen.mark] = [new Uint32Array(2 * index.lastUser + 1), 0];
    }
    const [marks, mark] = [seen.marks, ++seen.mark];
    const tally: Tally = {
      count: 0,
      users: 0,
      impact: 0,
      firstSeen: Infinity,
      lastSeen: -Infinity,
      firstVersion: undefined,
      lastVersion: undefined,
    };
    let [lowest, highest] = [Infinity, 0];
    this.visit(members, -Infinity, (_number, time, traits, user) => {
      if (time < tally.firstSeen) tally.firstSeen = time;
      if (time > tally.lastSeen) tally.lastSeen = time;
      const own = index.traits[traits];
      const rank = own?.versionRank ?? 0;
      if (rank > highest) [highest, tally.lastVersion] = [rank, own?.version];
      if (rank > 0 && rank < lowest) [lowest, tally.firstVersion] = [rank, own?.version];
      if (time < from) return;
      tally.count++;
      if (user !== 0 && marks[user] === mark) return;
      marks[user] = mark;
      tally.impact++;
      if (user !== 0) tally.users++;
    });
    return tally;
  }

  trend(members: Members, { firstSeen }: Tally): Pick<Bucket, 'trend' | 'spike'> {
    const { period } = this;
    const counts = new Array<number>(TREND_DAYS).fill(0);
    this.visit(members, period.end - TREND_DAYS * DAY + 1, (_number, time) => {
      const daysAgo = Math.floor((period.end - time) / DAY);
      counts[daysAgo] = (counts[daysAgo] ?? 0) + 1;
    });
    const days = counts.map((count, daysAgo): TimedCount => ({ time: period.end - daysAgo * DAY, count }));
    return trendOf([{ time: firstSeen, count: 0 }, ...days.filter(({ count }) => count > 0)], period);
  }

  split(members: Members): { days: DayCount[]; shares: (name: TraitName) => Share[] } {
    const days = new Map<number, number>();
    const counts = new Uint32Array(this.index.traits.length);
    this.visit(members, this.from, (_number, time, traits) => {
      const day = Math.floor(time / DAY) | 0;
      days.set(day, (days.get(day) ?? 0) + 1);
      counts[traits] = (counts[traits] ?? 0) + 1;
    });
    const traits = this.index.traits.map((own, at) => ({ ...own, count: counts[at] ?? 0 }));
    return {
      days: [...days].sort(([a], [b]) => a - b).map(([day, count]) => ({ day: day * DAY, count })),
      shares: (name) => sharesOf(traits, name),
    };
  }

  /** The time and number of the latest `most` crashes that are older than `before`. */
  latest(members: Members, most: number, before: readonly number[] = [Infinity, 0]): number[][] {
    const [beforeTime = 0, beforeNumber = 0] = before;
    let kept: [number, number][] = [];
    let floor = -Infinity;
    const trim = (): void => {
      kept = kept.sort((a, b) => b[0] - a[0] || b[1] - a[1]).slice(0, most);
      floor = kept[most - 1]?.[0] ?? floor;
    };
    this.visit(members, this.from, (number, time) => {
      if (time < floor || time > beforeTime || (time === beforeTime && number >= beforeNumber)) return;
      if (kept.push([time, number]) > 4 * most) trim();
    });
    trim();
    return kept;
  }

  /** From the end, where the latest crashes tend to be. */
  private visit(
    members: Members,
    from: number,
    visitor: (number: number, time: number, traits: number, user: number) => void,
  ): void {
    const { admitted, to, lastNumber } = this;
    for (const { cells } of members) {
      for (let at = cells.length - CELLS_PER_CRASH; at >= 0; at -= CELLS_PER_CRASH) {
        const number = cells[at] ?? 0;
        const time = cells[at + 1] ?? 0;
        const traits = (cells[at + 2] ?? 0) | 0;
        if (admitted[traits] && time >= from && time < to && number <= lastNumber) {
          visitor(number, time, traits, (cells[at + 3] ?? 0) | 0);
        }
      }
    }
  }
}

/** Largest first. Crashes that lack the trait are left out. */
export function sharesOf(traits: readonly Traits[], name: TraitName): Share[] {
  const counts = new Map<string, number>();
  for (const { [name]: value, count } of traits) {
    if (value !== undefined && count > 0) counts.set(value, (counts.get(value) ?? 0) + count);
  }
  return [...counts]
    .map(([name, count]) => ({ name, count }))
    .sort((a, b) => b.count - a.count || (a.name < b.name ? -1 : 1));
}
