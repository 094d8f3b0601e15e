// The kinds of rows in the tree.
import type { CrashEntry, Overview } from '../../../feeds/feed';
import type { Issue, JudgedFrame, Variant } from '../../../model/bucket';
import type { BucketTarget } from '../bucket-ref';
import type { OpenFeed } from '../open-feed';
import type { Range, Slice } from '../worker/slices';

/** `key` is the row's place in the tree, which keeps it expanded over a refresh. */
export type Node = { key: string } & (
  | { kind: 'feed'; feed: OpenFeed }
  | { kind: 'overview'; feed: OpenFeed; overview: Overview }
  | { kind: 'closed'; feed: OpenFeed; count: number }
  | { kind: 'range'; list: NodeList; range: Range; endsList: boolean; isOpen: boolean }
  | ({ kind: 'bucket'; feed: OpenFeed } & BucketTarget)
  | ({ kind: 'issue'; issue: Issue; editable: boolean } & BucketTarget)
  | { kind: 'variant'; variant: Variant; isOnly: boolean; isFirst: boolean }
  | { kind: 'skipped'; frames: JudgedFrame[] }
  | { kind: 'frame'; frame: JudgedFrame; isTop: boolean }
  | ({ kind: 'crashes'; feed: OpenFeed } & BucketTarget)
  | { kind: 'crash'; feedId: string; crash: CrashEntry; title: string }
  | ({ kind: 'action' } & Action)
);

/** A row that says something, and may run one of our commands. */
export interface Action {
  label: string;
  description?: string;
  /** For the hover, where the row has no room for it. */
  detail?: string;
  icon: string;
  command?: string;
  args?: unknown[];
  /** Its `viewItem` in the manifest's menus. */
  menu?: string;
}

/** Rows that may be too many to show at once. */
export interface NodeList {
  key: string;
  /** In the plural. */
  noun: string;
  load(range: Range): Promise<Slice<Node>>;
}
