import type { Bucket, BucketQuery, Grouping } from '../../model/bucket';

/** Names a bucket in a command's arguments or a page's state. */
export interface BucketRef {
  feedId: string;
  grouping: Grouping;
  id: string;
}

/** What commands on a bucket are given: a node of the tree, or the same fields from a page or a pick. */
export interface BucketTarget {
  ref: BucketRef;
  bucket: Bucket;
}

export function queryFor({ grouping }: BucketRef, { filter }: BucketQuery): BucketQuery {
  return { grouping, filter };
}
