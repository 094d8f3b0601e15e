// Commands come from the tree with their bucket, and from the palette without one.
import * as vscode from 'vscode';
import { counted } from '../../../triage/wording';
import { inertText } from '../../inert-text';
import type { BucketTarget } from '../bucket-ref';
import type { BucketService, OpenFeed } from '../bucket-service';
import { bucketNotes } from '../tree/bucket-look';

const MOST_PICKS = 2000;

export async function pickFeed(service: BucketService, id?: string): Promise<OpenFeed | undefined> {
  const { feeds, failure } = await service.workspace();
  if (feeds.length === 0)
    throw new Error(failure ?? 'No crashes are loaded. Run "Group crashes by top frame" first.');
  const known = feeds.length === 1 ? feeds[0] : feeds.find((feed) => feed.id === id);
  return known ?? vscode.window.showQuickPick(feeds, { placeHolder: 'Which source?' });
}

export async function pickBucket(
  service: BucketService,
  placeHolder: string,
  { feedId, except = [] }: { feedId?: string; except?: string[] } = {},
): Promise<BucketTarget | undefined> {
  const feed = await pickFeed(service, feedId);
  if (!feed) return undefined;
  const { query } = service;
  const picks = feed.api.buckets(query, { limit: MOST_PICKS }).then(({ items }) =>
    items
      .filter(({ id }) => !except.includes(id))
      .map((bucket) => ({
        label: inertText(bucket.title),
        description: inertText(
          [counted(bucket.count, 'crash'), bucketNotes(bucket)].filter(Boolean).join(' · '),
        ),
        bucket,
        ref: { feedId: feed.id, grouping: query.grouping, id: bucket.id },
      })),
  );
  return vscode.window.showQuickPick(picks, { placeHolder, matchOnDescription: true });
}

export function isBucketTarget(value: unknown): value is BucketTarget {
  return typeof value === 'object' && value !== null && 'ref' in value && 'bucket' in value;
}

/** The buckets that a command was run on. The tree gives the clicked row, then all selected rows. */
export async function targetsOf(
  service: BucketService,
  [clicked, selected]: unknown[],
): Promise<BucketTarget[]> {
  const given = (Array.isArray(selected) ? selected : [clicked]).filter(isBucketTarget);
  if (given.length > 0) return [...new Map(given.map((target) => [target.ref.id, target])).values()];
  const picked = await pickBucket(service, 'Which bucket?');
  return picked ? [picked] : [];
}
