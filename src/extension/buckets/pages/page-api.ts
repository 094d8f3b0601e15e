// What the overview and the bucket page ask of the extension host.
import type { CrashEntry, Overview } from '../../../feeds/feed';
import type { IssueDraft } from '../../../github/client';
import type { Bucket, BucketDetail, JudgedFrame, Share, Triage, TriageChange } from '../../../model/bucket';
import type { BucketRef } from '../bucket-ref';
import type { ViewState } from '../view-state';
import type { FeedInfo } from '../worker/api';
import type { Range, Slice } from '../worker/slices';

/** What a page shows. It is also kept in the page's state, to bring the page back after a reload. */
export type Subject = { kind: 'overview'; feedId: string } | ({ kind: 'bucket' } & BucketRef);

/** The subject's data has changed, or the page has another subject. */
export type PageEvent = 'changed' | 'moved';

interface Common {
  subject: Subject;
  feedKind: FeedInfo['kind'];
  editable: boolean;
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
  top: Slice<Bucket>;
  /** Whose code the crashes are in, where the source can tell. */
  owners: Share[];
}

export interface BucketContent extends Common {
  kind: 'bucket';
  /** Absent where the filter or the sources leave none of its crashes. */
  bucket?: BucketDetail;
  /** The module after which the bucket is named, if that has no symbols. */
  withoutSymbols?: string;
  allCrashes: number;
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
  | 'showOverview'
  | 'addCrashSource'
  | 'sendToTeamServer'
  | 'enterRemoteToken';

export interface BucketPageApi {
  content(): OverviewContent | BucketContent;
  buckets(range: Range, closed: boolean): Slice<Bucket>;
  crashes(range: Range): Slice<CrashEntry>;
  setView(view: ViewState): void;
  run(command: PageCommand): void;
  openBucket(id: string): void;
  openFrame(frame: Pick<JudgedFrame, 'file' | 'line' | 'function' | 'version'>): void;
  openCrash(crash: CrashEntry): void;
  openIssue(url: string): void;
  locateSymbols(): void;
  /**
   * The bucket is named, because a field may be saved just after the page has moved on to another.
   * `seen` is the triage as it was when the user began to type.
   */
  triage(ref: BucketRef, change: TriageChange, seen?: Triage): void;
  /** Without a draft it is discarded. False where the user backed out, and the draft stays. */
  finishDraft(draft?: IssueDraft): boolean;
}
