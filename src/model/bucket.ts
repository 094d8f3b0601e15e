// Crashes that share a cause, as every feed gives them and every view shows them. All of it is plain data.
import type { Breadcrumb } from './breadcrumb';
import type { CodeOwner } from './diagnosis';

export const GROUPINGS = ['top-frame', 'signature', 'similar'] as const;
export type Grouping = (typeof GROUPINGS)[number];

export const TRIAGE_STATUSES = ['new', 'investigating', 'fix-shipped', 'wont-fix'] as const;
export type TriageStatus = (typeof TRIAGE_STATUSES)[number];

export type Trend = 'new' | 'growing' | 'stable' | 'declining';

export interface Bucket {
  /** Stable across builds and loads. */
  id: string;
  title: string;
  /** The function that says most about the bug; absent where the stacks name none. */
  topFrame?: string;
  /** Where the top frame was in the latest crash. */
  location?: SourceLine;
  error?: string;
  /** Whose code the top frame is, in the latest crash. Only crash files tell it. */
  owner?: CodeOwner;
  count: number;
  /** Absent where the source does not tell users apart. */
  users?: number;
  /** Milliseconds since 1970, UTC. */
  firstSeen?: number;
  lastSeen?: number;
  /** The lowest and the highest version that crashed. */
  firstVersion?: string;
  lastVersion?: string;
  trend?: Trend;
  /** Crashes in the last day of the data, where they are far above the bucket's baseline. */
  spike?: number;
  /** The highest version that crashed although it should hold the fix. */
  regressedIn?: string;
  triage: Triage;
  issues: Issue[];
}

export interface BucketDetail extends Bucket {
  /** The frames behind the id of the most common variant. */
  signature: string[];
  /** Only days with crashes, oldest first. */
  days: DayCount[];
  versions: Share[];
  platforms: Share[];
  products: Share[];
  /** The most common of `variantCount` variants, largest first. */
  variants: Variant[];
  variantCount: number;
  /** The buckets that were merged into this one by hand. */
  merged: { id: string; title: string }[];
  /** Of the latest crash, oldest first. */
  breadcrumbs?: Breadcrumb[];
  /** The bucket's page in the service that it came from. Always http or https. */
  home?: { label: string; url: string };
}

/** One way in which a bucket's crashes reach the bug. */
export interface Variant {
  id: string;
  title: string;
  count: number;
  /** The stack of the variant's latest crash. */
  frames: JudgedFrame[];
}

/** What grouping reads of a frame. */
export interface StackFrame {
  function?: string;
  /** The module's path where it is known, or else its name. */
  module?: string;
  file?: string;
  line?: number;
  /** Relative to the module. Kept only for frames without a name. */
  offset?: number;
  /** Set for the faulting instruction of a dump, and for a frame that was guessed by scanning the stack. */
  found?: 'context' | 'scan';
}

export interface JudgedFrame extends StackFrame {
  /** The frame as a signature spells it. */
  label: string;
  /** Why grouping passed over the frame, for people. */
  skipped?: string;
  /** Of the crash that the line is from. */
  version?: string;
}

export interface SourceLine {
  file: string;
  line?: number;
}

export interface DayCount {
  /** The start of a day in UTC. */
  day: number;
  count: number;
}

export interface Share {
  name: string;
  count: number;
}

export interface Triage {
  status: TriageStatus;
  /** For `fix-shipped`: the first version with the fix. */
  fixedIn?: string;
  /** For `wont-fix`. */
  reason?: string;
  assignee?: string;
  hypothesis?: string;
}

/** Fields that are absent stay as they are; an empty string clears one. Issues are given as links. */
export interface TriageChange extends Partial<Triage> {
  link?: string[];
  unlink?: string[];
}

export interface Issue {
  /** What identifies it: its URL, or else what the user wrote, such as `#123` or `APP-7`. */
  link: string;
  /** `#123` */
  label: string;
  /** Always http or https. */
  url?: string;
  title?: string;
  /** As last seen. `missing` is deleted, or hidden from the user. */
  state?: 'open' | 'closed' | 'missing';
  /** GitHub's `completed`, `not_planned` or `duplicate`. */
  stateReason?: string;
  /** It was linked to another bucket with the same top frame. */
  carriedOver?: boolean;
}

export interface BucketFilter {
  /** Words that must all be in the frames, the error or the triage. */
  text?: string;
  version?: string;
  product?: string;
  os?: string;
  /** Milliseconds since 1970. `from` is included and `to` is not. */
  from?: number;
  to?: number;
}

export interface BucketQuery {
  grouping: Grouping;
  filter: BucketFilter;
}

/** Whether a bucket needs no more work, and so belongs at the bottom. */
export function isClosed({ triage, issues, regressedIn }: Bucket): boolean {
  if (triage.status === 'wont-fix') return true;
  if (regressedIn !== undefined || triage.status === 'investigating') return false;
  return (
    triage.status === 'fix-shipped' || (issues.length > 0 && issues.every((it) => it.state === 'closed'))
  );
}
