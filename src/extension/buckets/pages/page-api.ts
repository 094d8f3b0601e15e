// What the overview and the bucket page ask of the extension host. Its one event says that something changed.
import type { CrashEntry, Overview, Page } from '../../../feeds/feed';
import type { IssueDraft } from '../../../github/client';
import type { Bucket, BucketDetail, JudgedFrame, TriageChange } from '../../../model/bucket';
import type { BucketRef } from '../bucket-ref';
import type { ViewState } from '../view-state';

/** What a page shows. It is also kept in the page's state, to bring the page back after a reload. */
export type Subject = { kind: 'overview'; feedId: string } | ({ kind: 'bucket' } & BucketRef);

interface Common {
  subject: Subject;
  view: ViewState;
  /** The filter in words; empty where there is none. */
  filterText: string;
  /** The first and last day of all crashes that pass the filter, so that every chart has the same axis. */
  span?: [number, number];
  stale?: Overview['stale'];
}

export interface OverviewContent extends Common {
  kind: 'overview';
  title: string;
  overview: Overview;
  /** The open buckets with the most impact. */
  top: Page<Bucket>;
}

export interface BucketContent extends Common {
  kind: 'bucket';
  /** Absent where the filter or the sources leave none of its crashes. */
  bucket?: BucketDetail;
  allCrashes: number;
  editable: boolean;
  /** `owner/name` */
  repository?: string;
  /** Present while the user is asked to look at it. */
  draft?: IssueDraft;
}

export type PageCommand =
  | 'linkIssue'
  | 'findBucketIssues'
  | 'createIssue'
  | 'copyBucketSummary'
  | 'mergeBuckets'
  | 'unmergeBuckets'
  | 'findIssues'
  | 'writeCrashReport'
  | 'exportBuckets'
  | 'filterBucketsByRange'
  | 'clearBucketFilter'
  | 'refreshBuckets'
  | 'showOverview';

export interface BucketPageApi {
  content(): OverviewContent | BucketContent;
  crashes(cursor?: string): Page<CrashEntry>;
  setView(view: ViewState): void;
  run(command: PageCommand): void;
  openBucket(id: string): void;
  openFrame(frame: Pick<JudgedFrame, 'file' | 'line' | 'function' | 'version'>): void;
  openCrash(id: string): void;
  openIssue(url: string): void;
  /** The bucket is named, because a field may be saved just after the page has moved on to another. */
  triage(ref: BucketRef, change: TriageChange): void;
  /** Without a draft it is discarded. False where the user backed out, and the draft stays. */
  finishDraft(draft?: IssueDraft): boolean;
}
