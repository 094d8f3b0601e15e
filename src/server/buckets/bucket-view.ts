// The buckets under one query. It is made for one request, and reads only memory.
import { runAtOnce } from '../../io/pace';
import { isClosed, type Bucket, type BucketDetail, type BucketQuery } from '../../model/bucket';
import { locationOf } from '../../triage/grouping/bucket-list';
import { tellApart } from '../../triage/grouping/groups';
import { textFilter } from '../../triage/grouping/text-filter';
import { shouldHaveFix } from '../../triage/versions';
import type { Group } from './groupings';
import { Selection } from './selection';
import type { KeptTally, TeamState } from './team-state';

const MOST_VARIANTS = 50;

/** What the order of the list depends on. */
interface Rank {
  closed: boolean;
  tally: Pick<KeptTally, 'impact' | 'count' | 'lastSeen'>;
  id: string;
}

export interface Listed extends Rank {
  tally: KeptTally;
  group: Group;
}

/** By impact, the closed ones last. */
export function byRank(a: Rank, b: Rank): number {
  return (
    Number(a.closed) - Number(b.closed) ||
    b.tally.impact - a.tally.impact ||
    b.tally.count - a.tally.count ||
    b.tally.lastSeen - a.tally.lastSeen ||
    (a.id < b.id ? -1 : Number(a.id > b.id))
  );
}

export class BucketView {
  readonly selection: Selection;
  private readonly tallies: Map<string, KeptTally>;

  constructor(
    private readonly state: TeamState,
    private readonly query: BucketQuery,
    lastNumber?: number,
  ) {
    const { product, version, os, from, to } = query.filter;
    this.selection = new Selection(state.index, query.filter, lastNumber);
    this.tallies = state.tallies.obtain(
      JSON.stringify([query.grouping, product, version, os, from, to]),
      () => new Map(),
    );
  }

  /** All that pass the filter, in no order. */
  list(): Listed[] {
    const words = this.query.filter.text?.toLowerCase().match(/\S+/g) ?? [];
    const listed: Listed[] = [];
    for (const group of this.state.groups(this.query.grouping).byId.values()) {
      const item = this.listed(group);
      if (item.tally.count > 0 && words.every((word) => this.mentions(item, word))) listed.push(item);
    }
    return listed;
  }

  /** Undefined where none of its crashes pass the filter. */
  find(id: string): Listed | undefined {
    const group = this.state.groups(this.query.grouping).byId.get(id);
    const item = group && this.listed(group);
    return item?.tally.count ? item : undefined;
  }

  /** Only a bucket whose crashes have changed since the last request is counted again. */
  listed(group: Group): Listed {
    const { id } = group.keys;
    let [revision, size, isWhole] = [0, 0, true];
    for (const member of group.members) {
      revision = Math.max(revision, member.revision);
      size += member.count;
      isWhole &&= member.lastNumber <= this.selection.lastNumber;
    }
    let tally = this.tallies.get(id);
    if (!isWhole || tally?.revision !== revision || tally.size !== size) {
      tally = Object.assign(this.selection.tally(group.members), { revision, size });
      if (isWhole) this.tallies.set(id, tally);
    }
    return {
      id,
      group,
      tally,
      closed: tally.count > 0 && this.isTriaged(group) && isClosed(this.plainBucket(group, tally)),
    };
  }

  bucket({ group, tally }: Listed): Bucket {
    const { end } = this.selection.period;
    if (tally.trend?.end !== end) tally.trend = { end, value: this.selection.trend(group.members, tally) };
    return { ...this.plainBucket(group, tally), ...tally.trend.value };
  }

  detail(item: Listed): BucketDetail {
    const { members, merged } = item.group;
    const { days, shares } = this.selection.split(members);
    const all = members
      .map((member) => ({
        member,
        signature: member.signature,
        title: member.signature.title,
        count: this.selection.tally([member]).count,
      }))
      .filter(({ count }) => count > 0)
      .sort((a, b) => b.count - a.count || (a.signature.id < b.signature.id ? -1 : 1));
    const variants = all.slice(0, MOST_VARIANTS);
    runAtOnce(tellApart(variants));
    return {
      ...this.bucket(item),
      signature: all[0]?.signature.frames ?? [],
      days,
      versions: shares('version'),
      platforms: shares('os'),
      products: shares('product'),
      variants: variants.map(({ signature, title, count, member }) => ({
        id: signature.id,
        title,
        count,
        frames: this.state.signer.explain(member.stack, this.state.index.versionOfStack(member)),
      })),
      variantCount: all.length,
      merged,
    };
  }

  private mentions({ id, group, tally }: Listed, word: string): boolean {
    if (group.members.some((member) => member.mentions(word))) return true;
    return this.isTriaged(group)
      ? textFilter(word)(this.plainBucket(group, tally), [])
      : [id, group.title.toLowerCase(), 'new'].some((text) => text.includes(word));
  }

  /** Most buckets are not, and this is much quicker than reading their triage. */
  private isTriaged({ keys: { id, parts, aliases, topFrameId } }: Group): boolean {
    const { book } = this.state;
    const hasEntry = (key: string): boolean => book.entriesOf(key).length > 0;
    return (
      hasEntry(id) || parts.some(hasEntry) || aliases.some(hasEntry) || book.hasLinksForTopFrame(topFrameId)
    );
  }

  private plainBucket(
    group: Group,
    { count, users, firstSeen, lastSeen, firstVersion, lastVersion }: KeptTally,
  ): Bucket {
    const { book, index } = this.state;
    // The group's own stack was the latest only when the group was made.
    const stack = index.signatures.get(group.signature.id)?.stack ?? {
      ...group.stack,
      signature: group.signature,
    };
    const isTriaged = this.isTriaged(group);
    const triage = isTriaged ? book.triageOf(group.keys) : { status: 'new' as const };
    const fixedIn = triage.status === 'fix-shipped' ? triage.fixedIn : undefined;
    return {
      id: group.keys.id,
      title: group.title,
      topFrame: stack.signature.topFunction,
      location: locationOf(stack),
      error: stack.error,
      count,
      users: users || undefined,
      firstSeen,
      lastSeen,
      firstVersion,
      lastVersion,
      regressedIn: fixedIn && lastVersion && shouldHaveFix(lastVersion, fixedIn) ? lastVersion : undefined,
      triage,
      issues: isTriaged ? book.issuesOf(group.keys) : [],
    };
  }
}
