// Counts the crashes that pass a filter, as the editor does for local ones.
import type { Bucket, BucketFilter, DayCount, Share } from '../../model/bucket';
import { sharesBySize } from '../../triage/grouping/tally';
import { DAY, trendOf, type Period, type TimedCount } from '../../triage/trend';
import { HOUR } from '../storage/file-store';
import type { CrashIndex, Traits } from './crash-index';
import { CELLS_PER_CRASH, TIME, TRAITS, USER, type SignatureCrashes } from './signature-crashes';

/** Longer than a trend looks back. */
const TREND_DAYS = 40;
const LEFT_OUT = -1;

type Members = readonly SignatureCrashes[];
type TraitName = 'product' | 'version' | 'os';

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
const seen = { marks: new Int32Array(0), mark: 0 };

export class Selection {
  /** For each of the index's traits, the rank of its version, or `LEFT_OUT`. */
  private readonly ranks: Int32Array;
  private readonly from: number;
  private readonly to: number;

  /** Crashes that were counted after `lastNumber` are left out. */
  constructor(
    private readonly index: CrashIndex,
    { product, version, os, from = -Infinity, to = Infinity }: BucketFilter,
    readonly lastNumber = index.homes.length - 1,
  ) {
    [this.from, this.to] = [from, to];
    const passes = (own: Traits): boolean =>
      (product ?? own.product) === own.product &&
      (version ?? own.version) === own.version &&
      (os ?? own.os) === own.os;
    this.ranks = Int32Array.from(index.traits, (own) => (passes(own) ? own.versionRank : LEFT_OUT));
  }

  /** It ends at a full hour, so that a trend need not be worked out anew with each crash. */
  get period(): Period {
    const { start, end } = this.index.period;
    return { start, end: Math.min(Math.ceil(end / HOUR) * HOUR, this.to) };
  }

  // This and `trend` run over most crashes for a new filter, where a call for each would cost twice the time.
  tally(members: Members): Tally {
    const { index, ranks, from, to, lastNumber } = this;
    const [marks, mark] = newMark(index.lastUser);
    let [count, users, anonymous, lowest, highest] = [0, 0, 0, 0, 0];
    let [firstSeen, lastSeen] = [Infinity, -Infinity];
    for (const { cells } of members) {
      for (let at = 0; at < cells.length; at += CELLS_PER_CRASH) {
        const rank = ranks[(cells[at + TRAITS] ?? 0) | 0] ?? LEFT_OUT;
        const time = cells[at + TIME] ?? 0;
        if (rank === LEFT_OUT || time >= to || (cells[at] ?? 0) > lastNumber) continue;
        if (time < firstSeen) firstSeen = time;
        if (time > lastSeen) lastSeen = time;
        if (rank > highest) highest = rank;
        if (rank > 0 && (rank < lowest || lowest === 0)) lowest = rank;
        if (time < from) continue;
        count++;
        const user = (cells[at + USER] ?? 0) | 0;
        if (user === 0) anonymous++;
        else if (marks[user] !== mark) users++;
        marks[user] = mark;
      }
    }
    const [firstVersion, lastVersion] = [index.versions[lowest], index.versions[highest]];
    return { count, users, impact: users + anonymous, firstSeen, lastSeen, firstVersion, lastVersion };
  }

  trend(members: Members, { firstSeen }: Tally): Pick<Bucket, 'trend' | 'spike'> {
    const { period, ranks, to, lastNumber } = this;
    const { end } = period;
    const counts = new Uint32Array(TREND_DAYS);
    for (const { cells } of members) {
      for (let at = 0; at < cells.length; at += CELLS_PER_CRASH) {
        const time = cells[at + TIME] ?? 0;
        if (time <= end - TREND_DAYS * DAY || time >= to || (cells[at] ?? 0) > lastNumber) continue;
        const daysAgo = ((end - time) / DAY) | 0;
        if (ranks[(cells[at + TRAITS] ?? 0) | 0] !== LEFT_OUT) counts[daysAgo] = (counts[daysAgo] ?? 0) + 1;
      }
    }
    const days = Array.from(counts, (count, daysAgo): TimedCount => ({ time: end - daysAgo * DAY, count }));
    return trendOf([{ time: firstSeen, count: 0 }, ...days.filter(({ count }) => count > 0)], period);
  }

  split(members: Members): { days: DayCount[]; shares: (name: TraitName) => Share[] } {
    const days = new Map<number, number>();
    const counts = new Uint32Array(this.index.traits.length);
    this.visit(members, (_number, time, traits) => {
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
    this.visit(members, (number, time) => {
      if (time < floor || time > beforeTime || (time === beforeTime && number >= beforeNumber)) return;
      if (kept.push([time, number]) > 4 * most) trim();
    });
    trim();
    return kept;
  }

  /** From the end, where the latest crashes tend to be. */
  private visit(members: Members, visitor: (number: number, time: number, traits: number) => void): void {
    const { ranks, from, to, lastNumber } = this;
    for (const { cells } of members) {
      for (let at = cells.length - CELLS_PER_CRASH; at >= 0; at -= CELLS_PER_CRASH) {
        const number = cells[at] ?? 0;
        const time = cells[at + TIME] ?? 0;
        const traits = (cells[at + TRAITS] ?? 0) | 0;
        if (ranks[traits] !== LEFT_OUT && time >= from && time < to && number <= lastNumber)
          visitor(number, time, traits);
      }
    }
  }
}

function newMark(lastUser: number): [Int32Array, number] {
  if (seen.marks.length <= lastUser || seen.mark === 2 ** 30)
    [seen.marks, seen.mark] = [new Int32Array(2 * lastUser + 1), 0];
  return [seen.marks, ++seen.mark];
}

/** Largest first. Crashes that lack the trait are left out. */
export function sharesOf(traits: readonly Traits[], name: TraitName): Share[] {
  const counts = new Map<string, number>();
  for (const { [name]: value, count } of traits) {
    if (value !== undefined && count > 0) counts.set(value, (counts.get(value) ?? 0) + count);
  }
  return sharesBySize(counts);
}
