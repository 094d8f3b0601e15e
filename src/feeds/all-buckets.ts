import { unlessAborted } from '../io/pace';
import type { Bucket, BucketDetail, BucketQuery } from '../model/bucket';
import type { SyncOptions } from '../triage/issue-sync';
import type { PeriodData } from '../triage/reports/period-report';
import type { BucketFeed } from './feed';

const PAGE_SIZE = 5000;

/** The buckets of every page. */
export async function allBuckets(
  feed: BucketFeed,
  query: BucketQuery,
  signal?: AbortSignal,
): Promise<Bucket[]> {
  const buckets: Bucket[] = [];
  let cursor: string | undefined;
  do {
    const page = await unlessAborted(feed.buckets(query, { limit: PAGE_SIZE, cursor }), signal);
    buckets.push(...page.items);
    cursor = page.next;
  } while (cursor !== undefined);
  return buckets;
}

/** What the report of a period needs. Of a service that takes a request for each bucket. */
export async function periodDataOf(
  feed: BucketFeed,
  query: BucketQuery,
  { signal, onProgress }: Pick<SyncOptions, 'signal' | 'onProgress'> = {},
): Promise<PeriodData> {
  const details: BucketDetail[] = [];
  const buckets = await allBuckets(feed, query, signal);
  for (const [done, { id }] of buckets.entries()) {
    onProgress?.(done, buckets.length);
    const detail = await unlessAborted(feed.bucket(query, id), signal);
    if (detail) details.push({ ...detail, variants: detail.variants.slice(0, 1) });
  }
  const { users, skippedCount } = await feed.overview(query);
  return { query, buckets: details, users, skippedCount };
}
