// Loaded crashes under one state of triage. It keeps what it has worked out, so views can ask as they like.
import { runAtOnce } from '../../io/pace';
import type { BucketQuery, Grouping } from '../../model/bucket';
import type { Signer } from '../signature';
import type { TriageBook } from '../store/triage-book';
import type { Period } from '../trend';
import { listBuckets, type ListedBucket } from './bucket-list';
import type { CrashRecord } from './crash-record';
import { groupBySignature, groupCrashes, type CrashGroup, type SignatureGroup } from './groups';
import { timeSpanOf } from './tally';

/** The view's query, that of an open page, and that of the alerts. */
const KEPT_LISTS = 3;

export class CrashSet {
  readonly period: Period | undefined;
  private readonly lists = new Map<string, Map<string, ListedBucket>>();

  constructor(
    readonly records: readonly CrashRecord[],
    private readonly signer: Signer,
    readonly book: TriageBook,
    private readonly signatures: SignatureGroup[] = groupBySignature(records),
    private readonly groupings = new Map<Grouping, Map<string, CrashGroup>>(),
  ) {
    this.period = timeSpanOf(records);
  }

  withBook(book: TriageBook): CrashSet {
    const groupings = book.merges === this.book.merges ? this.groupings : undefined;
    return new CrashSet(this.records, this.signer, book, this.signatures, groupings);
  }

  groups(grouping: Grouping): Map<string, CrashGroup> {
    let groups = this.groupings.get(grouping);
    if (!groups) {
      const all = runAtOnce(groupCrashes(this.signatures, grouping, this.signer, this.book));
      this.groupings.set(grouping, (groups = new Map(all.map((group) => [group.keys.id, group]))));
    }
    return groups;
  }

  /** By id, in the order in which they are shown. */
  buckets({ grouping, filter }: BucketQuery): Map<string, ListedBucket> {
    const key = JSON.stringify([grouping, filter]);
    const list =
      this.lists.get(key) ??
      new Map(
        listBuckets([...this.groups(grouping).values()], filter, this.book, this.period).map((it) => [
          it.bucket.id,
          it,
        ]),
      );
    this.lists.delete(key);
    this.lists.set(key, list);
    for (const old of [...this.lists.keys()].slice(0, -KEPT_LISTS)) this.lists.delete(old);
    return list;
  }
}
