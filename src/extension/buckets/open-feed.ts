// A feed that lives in the worker, as the extension host uses it.
import type { BucketFeed } from '../../feeds/feed';
import type { WorkerClient } from '../workers/worker-client';
import type { BucketsApi, FeedInfo, Progress } from './worker/api';

const EDITS: (keyof BucketFeed)[] = ['triage', 'merge', 'unmerge', 'recordIssues'];

/** A worker that is busy for longer is stopped as it is. */
const CLOSING_MS = 5000;

export type BucketsWorker = WorkerClient<BucketsApi, Progress>;

export interface OpenFeed extends Omit<FeedInfo, 'methods'> {
  api: BucketFeed;
  worker: BucketsWorker;
}

/** Waiting calls fail at once, while the worker gives its memory back on its own thread. */
export function closeWorker(worker: BucketsWorker): void {
  worker.call('close').catch(() => {});
  worker.end({ message: 'The work was cancelled.' });
  setTimeout(() => worker.dispose(), CLOSING_MS).unref();
}

/** `onEdit` also hears of a refused edit, after which there is someone else's change to show. */
export function openFeed(
  worker: BucketsWorker,
  { methods, ...info }: FeedInfo,
  onEdit: () => void,
): OpenFeed {
  const call =
    (method: keyof BucketFeed) =>
    (...args: unknown[]) =>
      worker.call('feed', info.id, method, args).finally(() => EDITS.includes(method) && onEdit());
  const api = Object.fromEntries(methods.map((method) => [method, call(method)])) as unknown as BucketFeed;
  return { ...info, api, worker };
}
