// Commands come from the tree or a page with their source or bucket, and from the palette without one.
import * as vscode from 'vscode';
import type { Bucket } from '../../../model/bucket';
import { counted } from '../../../triage/wording';
import { inertText } from '../../inert-text';
import type { BucketTarget } from '../bucket-ref';
import type { BucketService } from '../bucket-service';
import type { OpenFeed } from '../open-feed';
import { bucketNotes } from '../tree/bucket-look';
import type { Node } from '../tree/nodes';

/** Among more buckets than these, typing searches the source. */
const MOST_PICKS = 200;
const TYPING_PAUSE_MS = 150;

/** What a command needs of a source. */
type Need = 'read' | 'edit';

type BucketPick = vscode.QuickPickItem & BucketTarget;

/** `given` is a feed's id, or its row in the tree. */
export async function pickFeed(
  service: BucketService,
  given?: unknown,
  need: Need = 'read',
): Promise<OpenFeed | undefined> {
  const { feeds: all, failure } = await service.workspace();
  if (all.length === 0)
    throw new Error(failure?.message ?? 'No crashes are loaded. Run "Add Crash Source" first.');
  const feeds = all.filter(({ api }) => need === 'read' || api.triage !== undefined);
  if (feeds.length === 0)
    throw new Error('Sentry and Socorro are read-only here. Triage on their own pages.');
  const row = given as Node | undefined;
  const id = row?.kind === 'feed' ? row.feed.id : given;
  const known = feeds.length === 1 ? feeds[0] : feeds.find((feed) => feed.id === id);
  const picks = feeds.map((feed) => ({ label: inertText(feed.label), feed }));
  return known ?? (await vscode.window.showQuickPick(picks, { placeHolder: 'Which source?' }))?.feed;
}

export async function pickBucket(
  service: BucketService,
  placeholder: string,
  { feedId, except, need }: { feedId?: string; except?: string; need?: Need } = {},
): Promise<BucketTarget | undefined> {
  const feed = await pickFeed(service, feedId, need);
  if (!feed) return undefined;
  const { grouping, filter } = service.query;
  const pickOf = (bucket: Bucket): BucketPick => ({
    label: inertText(bucket.title),
    description: inertText([counted(bucket.count, 'crash'), ...bucketNotes(bucket)].join(' · ')),
    bucket,
    ref: { feedId: feed.id, grouping, id: bucket.id },
  });
  const input = vscode.window.createQuickPick<BucketPick>();
  Object.assign(input, { placeholder, matchOnDescription: true });
  let isWhole = false;
  let timer: NodeJS.Timeout | undefined;
  const load = async (typed: string): Promise<void> => {
    input.busy = true;
    const text = [filter.text, typed].filter(Boolean).join(' ').trim() || undefined;
    const query = { grouping, filter: { ...filter, text } };
    const slice = await feed.worker.call('bucketSlice', feed.id, query, { start: 0, end: MOST_PICKS });
    isWhole ||= typed === '' && !slice.hasMore;
    if (isWhole ? typed !== '' : typed !== input.value) return;
    input.items = slice.items.filter(({ id }) => id !== except).map(pickOf);
    input.busy = false;
    if (input.value !== '') return;
    if (input.items.length === 0) input.placeholder = 'There is no bucket to choose. Press Escape.';
    const last = input.items.find(({ ref }) => ref.id === service.lastShown?.id);
    if (last) input.activeItems = [last];
  };
  return new Promise<BucketTarget | undefined>((resolve, reject) => {
    input.onDidChangeValue((typed) => {
      clearTimeout(timer);
      timer = setTimeout(() => void (isWhole || load(typed).catch(reject)), TYPING_PAUSE_MS);
    });
    input.onDidAccept(() => input.selectedItems[0] && resolve(input.selectedItems[0]));
    input.onDidHide(() => resolve(undefined));
    input.show();
    load('').catch(reject);
  }).finally(() => {
    clearTimeout(timer);
    input.dispose();
  });
}

export function isBucketTarget(value: unknown): value is BucketTarget {
  return typeof value === 'object' && value !== null && 'ref' in value && 'bucket' in value;
}

/** The buckets that a command was run on. The tree gives the clicked row, then all selected rows. */
export async function targetsOf(
  service: BucketService,
  [clicked, selected]: unknown[],
  need: Need = 'edit',
): Promise<BucketTarget[]> {
  const given = (Array.isArray(selected) ? selected : [clicked]).filter(isBucketTarget);
  if (given.length > 0)
    return [...new Map(given.map((target) => [`${target.ref.feedId} ${target.ref.id}`, target])).values()];
  const picked = await pickBucket(service, 'Which bucket?', { need });
  return picked ? [picked] : [];
}
