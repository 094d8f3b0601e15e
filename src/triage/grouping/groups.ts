// Sorts crashes into groups. Filters come later, so that a bucket has the same id whatever is filtered.
import type { Steps } from '../../io/pace';
import type { Grouping } from '../../model/bucket';
import type { Signature, Signer } from '../signature';
import type { TriageBook } from '../store/triage-book';
import type { TriageTarget } from '../store/triage-edits';
import type { CrashRecord, SignedStack } from './crash-record';
import { findLeaders, type SimilarItem } from './similar';

const NO_LINKS: readonly string[] = [];

/** The crashes of one signature. */
export interface SignatureGroup {
  signature: Signature;
  /** The stack of the latest crash, whose lines are likeliest to match today's source. */
  stack: SignedStack;
  /** Of that crash. */
  version?: string;
  records: CrashRecord[];
  count: number;
  links: readonly string[];
}

export interface CrashGroup extends TriageTarget {
  title: string;
  stack: SignedStack;
  /** Largest first. */
  members: SignatureGroup[];
  merged: { id: string; title: string }[];
}

/** Largest first. */
export function groupBySignature(records: readonly CrashRecord[]): SignatureGroup[] {
  // They are counted first: for a million crashes, arrays that grow would leave 30 MB behind.
  const numbers = new Map<string, number>();
  const sizes: number[] = [];
  const homes = new Int32Array(records.length);
  records.forEach(({ stack: { signature } }, index) => {
    let home = numbers.get(signature.id);
    if (home === undefined) numbers.set(signature.id, (home = sizes.push(0) - 1));
    homes[index] = home;
    sizes[home] = (sizes[home] ?? 0) + 1;
  });
  const lists = sizes.map((size) => ({ records: new Array<CrashRecord>(size), filled: 0 }));
  records.forEach((record, index) => {
    const list = lists[homes[index] ?? 0];
    if (list) list.records[list.filled++] = record;
  });
  return lists.flatMap((list) => signatureGroupOf(list.records) ?? []).sort(bySize);
}

export function signatureGroupOf(records: CrashRecord[]): SignatureGroup | undefined {
  let [latest] = records;
  if (!latest) return undefined;
  let count = 0;
  let links: Set<string> | undefined;
  for (const record of records) {
    count += record.count;
    if ((record.time ?? 0) > (latest.time ?? 0)) latest = record;
    for (const link of record.traits.links ?? NO_LINKS) (links ??= new Set()).add(link);
  }
  return {
    signature: latest.stack.signature,
    stack: latest.stack,
    version: latest.traits.version,
    records,
    count,
    links: links ? [...links] : NO_LINKS,
  };
}

export function bySize(a: SignatureGroup, b: SignatureGroup): number {
  return b.count - a.count || (a.signature.id < b.signature.id ? -1 : 1);
}

export function* groupCrashes(
  signatures: readonly SignatureGroup[],
  grouping: Grouping,
  signer: Signer,
  book: TriageBook,
): Steps<CrashGroup[]> {
  const ownId = ({ signature }: SignatureGroup): string =>
    grouping === 'top-frame' ? signature.topFrameId : signature.id;
  const leaders = grouping === 'similar' ? yield* similarLeaders(signatures, signer) : undefined;
  const byId = new Map<string, SignatureGroup[]>();
  const topFrameLinks = new Map<string, string[]>();
  for (const member of signatures) {
    // What was merged by hand goes where its target goes.
    const target = book.mergeTarget(ownId(member));
    add(byId, book.mergeTarget(leaders?.get(target) ?? target), member);
    for (const link of member.links) add(topFrameLinks, member.signature.topFrameId, link);
    yield;
  }
  const groups: CrashGroup[] = [];
  for (const [id, members] of byId) {
    const main = members.find((member) => ownId(member) === id) ?? members[0];
    if (!main) continue;
    const { signature, stack } = main;
    const others = new Map<string, string>();
    for (const member of members) if (ownId(member) !== id) others.set(ownId(member), member.signature.title);
    const aliases =
      grouping !== 'top-frame' ? [signature.topFrameId] : members.length === 1 ? [signature.id] : [];
    const keys = {
      id,
      parts: [...others.keys()],
      aliases,
      topFrameId: signature.topFrameId,
      sourceLinks: topFrameLinks.size === 0 ? [] : members.flatMap((member) => member.links),
      topFrameLinks: topFrameLinks.get(signature.topFrameId) ?? [],
    };
    const merged = [...others]
      .filter(([part]) => book.mergeTarget(part) !== part)
      .map(([part, title]) => ({ id: part, title }));
    const kind = grouping === 'top-frame' ? grouping : 'signature';
    groups.push({ keys, grouping: kind, title: signature.title, signature, stack, members, merged });
    yield;
  }
  yield* tellApart(groups);
  return groups;
}

function* similarLeaders(signatures: readonly SignatureGroup[], signer: Signer): Steps<Map<string, string>> {
  const items: (SimilarItem & { id: string })[] = [];
  for (const { signature, stack } of signatures) {
    items.push({ id: signature.id, labels: signer.labels(stack), message: signature.title });
    yield;
  }
  const leaders = new Map<string, string>();
  for (const [item, leader] of yield* findLeaders(items)) leaders.set(item.id, leader.id);
  return leaders;
}

/** Where several have one title, each gains the first of its callers that sets it apart. */
export function* tellApart(items: readonly { title: string; signature: Signature }[]): Steps {
  const byTitle = new Map<string, (typeof items)[number][]>();
  for (const item of items) add(byTitle, item.title, item);
  for (const twins of byTitle.values()) {
    if (twins.length === 1) continue;
    const prefix = ({ frames }: Signature, depth: number): string => frames.slice(0, depth + 1).join('\n');
    const sharers = new Map<string, number>();
    for (const { signature } of twins) {
      signature.frames.forEach((_, depth) => {
        sharers.set(prefix(signature, depth), (sharers.get(prefix(signature, depth)) ?? 0) + 1);
      });
      yield;
    }
    for (const twin of twins) {
      const { frames } = twin.signature;
      // A stack that is the start of another has no such caller, and is known by where it ends.
      const depth = frames.findIndex(
        (_, at) => at === frames.length - 1 || sharers.get(prefix(twin.signature, at)) === 1,
      );
      if (depth > 0) twin.title += `${depth > 1 ? ' ← …' : ''} ← ${frames[depth]}`;
      yield;
    }
  }
}

function add<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
