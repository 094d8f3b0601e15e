// How each row finds its children.
import type { Overview } from '../../../feeds/feed';
import type { BucketQuery, JudgedFrame } from '../../../model/bucket';
import type { OpenFeed } from '../open-feed';
import { listNodes, rangeChildren, type ListEnds } from './long-lists';
import type { Node, NodeList } from './nodes';

export async function childrenOf(node: Node, query: BucketQuery, ends: ListEnds): Promise<Node[]> {
  switch (node.kind) {
    case 'closed':
      return listNodes(bucketList(node.key, node.feed, true, query), ends);
    case 'range':
      return rangeChildren(node);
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
      return listNodes(crashList(node, query), ends);
    default:
      return [];
  }
}

export async function feedNodes(
  feed: OpenFeed,
  overview: Overview,
  query: BucketQuery,
  ends: ListEnds,
): Promise<Node[]> {
  const key = `${feed.id}/${query.grouping}`;
  const count = overview.closedBuckets;
  if (overview.crashes === 0 && overview.problems.length > 0) return [];
  return [
    { kind: 'overview', key: `${key}/overview`, feed, overview },
    ...(await listNodes(bucketList(key, feed, false, query), ends)),
    ...(count > 0 ? [{ kind: 'closed', key: `${key}/closed`, feed, count } as const] : []),
  ];
}

/** A row's key holds its range: VS Code refuses an id twice, and a bucket may move from one range to another. */
function bucketList(key: string, feed: OpenFeed, closed: boolean, query: BucketQuery): NodeList {
  return {
    key,
    noun: 'buckets',
    async load(range) {
      const slice = await feed.worker.call('bucketSlice', feed.id, query, range, closed);
      const items = slice.items.map((bucket): Node => ({
        kind: 'bucket',
        key: `${key}/${range.start}/${bucket.id}`,
        feed,
        bucket,
        ref: { feedId: feed.id, grouping: query.grouping, id: bucket.id },
      }));
      return { ...slice, items };
    },
  };
}

function crashList({ key, feed, bucket }: Node & { kind: 'crashes' }, query: BucketQuery): NodeList {
  return {
    key,
    noun: 'crashes',
    async load(range) {
      const slice = await feed.worker.call('crashSlice', feed.id, query, bucket.id, range);
      const items = slice.items.map((crash): Node => ({
        kind: 'crash',
        key: `${key}/${range.start}/${crash.id}`,
        feedId: feed.id,
        crash,
        title: bucket.title,
      }));
      return { ...slice, items };
    },
  };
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
    { kind: 'crashes', key: `${key}/crashes`, feed, ref, bucket },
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
