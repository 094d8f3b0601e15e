import type { Bucket, BucketDetail, BucketQuery } from '../model/bucket';
import type { PeriodData } from '../triage/reports/period-report';
import type { BucketFeed } from './feed';

const PAGE_SIZE = 5000;

/** The buckets of every page. */
export async function allBuckets(feed: BucketFeed, query: BucketQuery): Promise<Bucket[]> {
  const buckets: Bucket[] = [];
  let cursor: string | undefined;
  do {
    const page = await feed.buckets(query, { limit: PAGE_SIZE, cursor });
    buckets.push(...page.items);
    cursor = page.next;
  } while (cursor !== undefined);
  return buckets;
}

/** What the report of a period needs. */
export async function periodDataOf(feed: BucketFeed, query: BucketQuery): Promise<PeriodData> {
  const details: BucketDetail[] = [];
  for (const { id } of await allBuckets(feed, query)) {
    const detail = await feed.bucket(query, id);
    if (detail) details.push({ ...detail, variants: detail.variants.slice(0, 1) });
  }
  const { users, skippedCount } = await feed.overview(query);
  return { query, buckets: details, users, skippedCount };
}
