// Groups under a filter, as the buckets that users see.
import { runAtOnce } from '../../io/pace';
import {
  isClosed,
  type Bucket,
  type BucketDetail,
  type BucketFilter,
  type SourceLine,
} from '../../model/bucket';
import type { Signer } from '../signature';
import type { TriageBook } from '../store/triage-book';
import { trendOf, type Period } from '../trend';
import { shouldHaveFix, versionRange } from '../versions';
import type { CrashRecord, SignedStack } from './crash-record';
import { bySize, signatureGroupOf, tellApart, type CrashGroup } from './groups';
import { countOf, daysOf, recordsOf, sharesOf, timeSpanOf, usersOf } from './tally';
import { textFilter } from './text-filter';

const MOST_VARIANTS = 50;

export interface ListedBucket {
  bucket: Bucket;
  group: CrashGroup;
  /** Those that pass the filter. */
  records: CrashRecord[];
  /** The users who were hit. A crash that names no user counts as one. */
  impact: number;
}

/** By impact, the closed ones last. `whole` is the time that all loaded crashes span. */
export function listBuckets(
  groups: readonly CrashGroup[],
  filter: BucketFilter,
  book: TriageBook,
  whole: Period | undefined,
): ListedBucket[] {
  const period = whole && { start: whole.start, end: Math.min(whole.end, filter.to ?? Infinity) };
  const hasText = textFilter(filter.text);
  const allTime = { ...filter, from: undefined };
  const listed: ListedBucket[] = [];
  for (const group of groups) {
    // The start of a date range limits the counts, but not when a bucket was first seen or its baseline.
    const history = select(recordsOf(group.members), allTime);
    const records = select(history, { from: filter.from });
    if (records.length === 0) continue;
    const bucket = summarize(group, records, history, book, period);
    const impact = (bucket.users ?? 0) + countOf(records.filter((record) => record.user === undefined));
    if (hasText(bucket, records)) listed.push({ bucket, group, records, impact });
  }
  listed.sort(
    (a, b) =>
      b.impact - a.impact ||
      b.bucket.count - a.bucket.count ||
      (b.bucket.lastSeen ?? 0) - (a.bucket.lastSeen ?? 0) ||
      (a.bucket.id < b.bucket.id ? -1 : 1),
  );
  return [...listed.filter((it) => !isClosed(it.bucket)), ...listed.filter((it) => isClosed(it.bucket))];
}

function select(records: CrashRecord[], { version, product, os, from, to }: BucketFilter): CrashRecord[] {
  if ((version ?? product ?? os ?? from ?? to) === undefined) return records;
  return records.filter(
    ({ traits, time }) =>
      (version === undefined || traits.version === version) &&
      (product === undefined || traits.product === product) &&
      (os === undefined || traits.os === os) &&
      (from === undefined || (time !== undefined && time >= from)) &&
      (to === undefined || (time !== undefined && time < to)),
  );
}

function summarize(
  group: CrashGroup,
  records: CrashRecord[],
  history: CrashRecord[],
  book: TriageBook,
  period: Period | undefined,
): Bucket {
  const [firstVersion, lastVersion] = versionRange(new Set(history.map(({ traits }) => traits.version)));
  const seen = timeSpanOf(history);
  const { trend, spike } = period ? trendOf(history, period) : {};
  const triage = book.triageOf(group.keys);
  const fixedIn = triage.status === 'fix-shipped' ? triage.fixedIn : undefined;
  return {
    id: group.keys.id,
    title: group.title,
    topFrame: group.signature.topFunction,
    location: locationOf({ ...group.stack, signature: group.signature }),
    error: group.stack.error,
    owner: group.stack.owner,
    count: countOf(records),
    users: usersOf(records),
    firstSeen: seen?.start,
    lastSeen: seen?.end,
    firstVersion,
    lastVersion,
    trend,
    spike,
    regressedIn: fixedIn && lastVersion && shouldHaveFix(lastVersion, fixedIn) ? lastVersion : undefined,
    triage,
    issues: book.issuesOf(group.keys),
  };
}

export function locationOf({ frames, signature }: SignedStack): SourceLine | undefined {
  const { file, line } = frames[signature.topIndex ?? -1] ?? {};
  return file ? { file, line } : undefined;
}

export function detailOf({ bucket, group, records }: ListedBucket, signer: Signer): BucketDetail {
  const shown = new Set(records);
  const members = group.members
    .flatMap((member) => signatureGroupOf(member.records.filter((record) => shown.has(record))) ?? [])
    .sort(bySize);
  const variants = members
    .slice(0, MOST_VARIANTS)
    .map((member) => ({ ...member, title: member.signature.title }));
  runAtOnce(tellApart(variants));
  return {
    ...bucket,
    signature: members[0]?.signature.frames ?? [],
    days: daysOf(records),
    versions: sharesOf(records, 'version'),
    platforms: sharesOf(records, 'os'),
    products: sharesOf(records, 'product'),
    variants: variants.map(({ signature, title, count, stack, version }) => ({
      id: signature.id,
      title,
      count,
      frames: signer.explain(stack, version),
    })),
    variantCount: members.length,
    merged: group.merged,
  };
}
