// What the tree, the pages and the reports know of a source of buckets. Local files and remote services
// both implement it. Arguments and results are plain data, so a feed can live in a worker.
import type {
  Bucket,
  BucketDetail,
  BucketQuery,
  DayCount,
  Grouping,
  Issue,
  Share,
  Triage,
  TriageChange,
} from '../model/bucket';
import type { Alert } from '../triage/alerts';
import type { CsvQuestion } from './csv/choices';

/** Every method rejects with an error whose message is fit to show. A feed lacks the methods it cannot serve. */
export interface BucketFeed {
  /** By impact, the closed ones last. */
  buckets(query: BucketQuery, page: BucketPageRequest): Promise<Page<Bucket>>;
  /** Undefined where the query has no such bucket. */
  bucket(query: BucketQuery, id: string): Promise<BucketDetail | undefined>;
  /** Latest first. */
  crashes(query: BucketQuery, bucketId: string, page: PageRequest): Promise<Page<CrashEntry>>;
  /** Downloaded or extracted on demand. */
  crashContent(crashId: string, options?: DownloadOptions): Promise<CrashContent>;
  overview(query: BucketQuery): Promise<Overview>;
  /** Reads the source again. */
  refresh(): Promise<void>;
  /** All that is worth a notification now. The caller remembers which it has shown. */
  alerts?(): Promise<Alert[]>;
  /** The top frames in source files with this name. */
  crashLines?(query: BucketQuery, fileName: string): Promise<CrashLine[]>;
  /** Rejects where a changed field is no longer as it was `seen` when the user began the edit. */
  triage?(grouping: Grouping, bucketId: string, change: TriageChange, seen?: Triage): Promise<void>;
  /** Keeps the states that GitHub gave, so that they show offline. */
  recordIssues?(issues: Issue[]): Promise<void>;
  merge?(grouping: Grouping, bucketIds: string[], intoId: string): Promise<void>;
  /** Undoes the merges into a bucket. */
  unmerge?(grouping: Grouping, bucketId: string): Promise<void>;
}

export interface PageRequest {
  limit: number;
  /** The `next` of the page before. */
  cursor?: string;
}

export interface BucketPageRequest extends PageRequest {
  /** Only the buckets for which `isClosed` gives this. */
  closed?: boolean;
}

export interface Page<Item> {
  items: Item[];
  /** Of all pages, where it is known. */
  total?: number;
  next?: string;
  /** The source could not be reached, and this is what it gave at that time. */
  stale?: { since: number; cause: string };
}

export interface CrashEntry {
  id: string;
  /** Where it came from, for people: "week-21.csv, row 17". */
  origin: string;
  time?: number;
  version?: string;
  os?: string;
  /** How many crashes the entry stands for. */
  count: number;
}

export interface DownloadOptions {
  /** Leads the name of the file, as far as a file name can hold it. */
  name?: string;
  /** The call rejects with its reason, and leaves no file. */
  signal?: AbortSignal;
  onProgress?: (bytes: number, total?: number) => void;
}

export type CrashContent =
  /** `index` says which crash of a file that holds several, from 0. `note` is a sentence for the user. */
  | { kind: 'file'; path: string; index: number; note?: string }
  | { kind: 'text'; text: string; title: string };

export interface CrashLine {
  /** As the build spelled it. */
  file: string;
  line: number;
  /** Of the latest crash at this line. */
  version?: string;
  /** The bucket's crashes at this line. */
  count: number;
  bucket: Bucket;
}

export interface Overview {
  crashes: number;
  users?: number;
  openBuckets: number;
  closedBuckets: number;
  days: DayCount[];
  versions: Share[];
  platforms: Share[];
  /** What each filter can be set to, whatever the filters are now. */
  choices: Record<'version' | 'product' | 'os', Share[]>;
  /** The first of `skippedCount` rows and files that could not be used. */
  skipped: SkippedCrash[];
  skippedCount: number;
  /** Sentences on anything else that the user should know. */
  notes: string[];
  problems: FeedProblem[];
  /** What to say and do while the source has no crashes at all. */
  emptyText?: string;
  stale?: Page<never>['stale'];
}

/** A part of a feed that failed while the rest works. */
export interface FeedProblem {
  /** Whether crashes are missing because of it, or only their triage. */
  kind: 'source' | 'triage';
  path: string;
  message: string;
  question?: CsvQuestion;
  /** For a service, whose id is the `path`: a command that is run with it. */
  remedy?: { label: string; icon: string; command: string };
}

export interface SkippedCrash {
  input: string;
  /** Counts a CSV's data records, or a log's crashes, from 1. Absent for a whole file. */
  row?: number;
  reason: string;
}

export function pageOf<Item>(items: readonly Item[], { limit, cursor }: PageRequest): Page<Item> {
  const start = Number(cursor ?? 0);
  const end = start + limit;
  return {
    items: items.slice(start, end),
    total: items.length,
    next: end < items.length ? String(end) : undefined,
  };
}
