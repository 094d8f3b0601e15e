// The rows of the tree, and how each finds its children.
import type { BucketFeed, CrashEntry, Overview, Page } from '../../../feeds/feed';
import type { BucketQuery, Issue, JudgedFrame, Variant } from '../../../model/bucket';
import type { BucketRef, BucketTarget } from '../bucket-ref';
import type { OpenFeed } from '../bucket-service';

const PAGE_SIZE = 500;
const CRASH_PAGE_SIZE = 100;

/** `key` is the row's place in the tree, which keeps it expanded over a refresh. */
export type Node = { key: string } & (
  | { kind: 'feed'; feed: OpenFeed }
  | { kind: 'overview'; feed: OpenFeed; overview: Overview }
  | { kind: 'closed'; feed: OpenFeed; count: number }
  | ({ kind: 'bucket'; feed: OpenFeed } & BucketTarget)
  | ({ kind: 'issue'; issue: Issue; editable: boolean } & BucketTarget)
  | { kind: 'variant'; variant: Variant; isOnly: boolean; isFirst: boolean }
  | { kind: 'skipped'; frames: JudgedFrame[] }
  | { kind: 'frame'; frame: JudgedFrame; isTop: boolean }
  | { kind: 'crashes'; feed: OpenFeed; ref: BucketRef; count: number }
  | { kind: 'crash'; feedId: string; crash: CrashEntry }
  | { kind: 'action'; label: string; description?: string; icon: string; command?: string; args?: unknown[] }
);

/** How many pages of each list the user has asked for, by the key of the list's parent. */
export type PageCounts = ReadonlyMap<string, number>;

export async function childrenOf(node: Node, query: BucketQuery, pages: PageCounts): Promise<Node[]> {
  switch (node.kind) {
    case 'closed':
      return bucketNodes(node.key, node.feed, true, query, pages);
    case 'bucket':
      return detailNodes(node, query);
    case 'variant':
      return stackNodes(node.key, node.variant.frames);
    case 'skipped':
      return node.frames.map((frame, index) => ({
        kind: 'frame',
        key: `${node.key}/${index}`,
        frame,
        isTop: false,
      }));
    case 'crashes':
      return crashNodes(node.key, node.feed.api, node.ref, query, pages);
    default:
      return [];
  }
}

export async function feedNodes(
  feed: OpenFeed,
  overview: Overview,
  query: BucketQuery,
  pages: PageCounts,
): Promise<Node[]> {
  const key = `${feed.id}/${query.grouping}`;
  const count = overview.closedBuckets;
  if (overview.crashes === 0 && overview.problems.length > 0) return [];
  return [
    { kind: 'overview', key: `${key}/overview`, feed, overview },
    ...(await bucketNodes(key, feed, false, query, pages)),
    ...(count > 0 ? [{ kind: 'closed', key: `${key}/closed`, feed, count } as const] : []),
  ];
}

function bucketNodes(
  key: string,
  feed: OpenFeed,
  closed: boolean,
  query: BucketQuery,
  pages: PageCounts,
): Promise<Node[]> {
  return pagedNodes(
    key,
    pages,
    (cursor) => feed.api.buckets(query, { limit: PAGE_SIZE, cursor, closed }),
    (bucket) => ({
      kind: 'bucket',
      key: `${key}/${bucket.id}`,
      feed,
      bucket,
      ref: { feedId: feed.id, grouping: query.grouping, id: bucket.id },
    }),
  );
}

function crashNodes(
  key: string,
  feed: BucketFeed,
  ref: BucketRef,
  query: BucketQuery,
  pages: PageCounts,
): Promise<Node[]> {
  return pagedNodes(
    key,
    pages,
    (cursor) => feed.crashes(query, ref.id, { limit: CRASH_PAGE_SIZE, cursor }),
    (crash) => ({ kind: 'crash', key: `${key}/${crash.id}`, feedId: ref.feedId, crash }),
  );
}

async function pagedNodes<Item>(
  key: string,
  pages: PageCounts,
  load: (cursor?: string) => Promise<Page<Item>>,
  toNode: (item: Item) => Node,
): Promise<Node[]> {
  let page = await load();
  const nodes = page.items.map(toNode);
  for (let count = 1; count < (pages.get(key) ?? 1) && page.next !== undefined; count++) {
    page = await load(page.next);
    nodes.push(...page.items.map(toNode));
  }
  const { next, total, stale } = page;
  if (next !== undefined) {
    const description =
      total === undefined ? undefined : `${(total - nodes.length).toLocaleString('en-US')} left`;
    nodes.push({
      kind: 'action',
      key: `${key}/more`,
      label: 'Show more',
      description,
      icon: 'ellipsis',
      command: 'showMoreBuckets',
      args: [key],
    });
  }
  if (stale) {
    const label = `Offline: as of ${new Date(stale.since).toLocaleString()}`;
    nodes.unshift({
      kind: 'action',
      key: `${key}/stale`,
      label,
      description: stale.cause,
      icon: 'warning',
      command: 'refreshBuckets',
    });
  }
  return nodes;
}

async function detailNodes(
  { key, feed, ref, bucket }: Node & { kind: 'bucket' },
  query: BucketQuery,
): Promise<Node[]> {
  const detail = await feed.api.bucket(query, ref.id);
  if (!detail) return [];
  const variants = detail.variants.filter(({ frames }) => frames.length > 0);
  const editable = feed.api.triage !== undefined;
  return [
    ...detail.issues.map((issue): Node => ({
      kind: 'issue',
      key: `${key}/${issue.link}`,
      issue,
      ref,
      bucket,
      editable,
    })),
    ...variants.map((variant, index): Node => ({
      kind: 'variant',
      key: `${key}/${variant.id}`,
      variant,
      isOnly: detail.variantCount === 1,
      isFirst: index === 0,
    })),
    { kind: 'crashes', key: `${key}/crashes`, feed, ref, count: detail.count },
  ];
}

/** Each run of skipped frames folds into one row. */
function stackNodes(parentKey: string, frames: JudgedFrame[]): Node[] {
  const top = frames.find((frame) => !frame.skipped);
  const nodes: Node[] = [];
  for (const [index, frame] of frames.entries()) {
    const [key, last] = [`${parentKey}/${index}`, nodes.at(-1)];
    if (!frame.skipped) nodes.push({ kind: 'frame', key, frame, isTop: frame === top });
    else if (last?.kind === 'skipped') last.frames.push(frame);
    else nodes.push({ kind: 'skipped', key, frames: [frame] });
  }
  return nodes;
}
