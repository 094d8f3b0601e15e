// The worker's requests to GitHub.
import { allBuckets } from '../../../feeds/all-buckets';
import type { BucketFeed } from '../../../feeds/feed';
import { GitHubClient } from '../../../github/client';
import { issueAddress } from '../../../github/issue-link';
import type { BucketQuery } from '../../../model/bucket';
import { fetchIssueStates, findIssues, type SyncOptions } from '../../../triage/issue-sync';
import type { Handlers } from '../../protocol';
import { emitFromWorker } from '../../workers/serve-in-worker';
import type { BucketsApi, Progress, ServerAccess } from './api';
import { startTask } from './running-tasks';

type IssueApi = Pick<BucketsApi, 'issueOrigins' | 'refreshIssues' | 'findIssues' | 'createIssue'>;

/** A client remembers its rate limits and what it has fetched. */
const clients = new Map<string, GitHubClient>();

export function issueHandlers(feedOf: (id: string) => BucketFeed): Handlers<IssueApi> {
  return {
    issueOrigins: async (feedId, query) => [
      ...new Set((await linksOf(feedOf(feedId), query)).flatMap((link) => issueAddress(link)?.origin ?? [])),
    ],
    refreshIssues: (task, feedId, query, servers, links) =>
      startTask(task, async (signal) => {
        const feed = feedOf(feedId);
        const clientFor = (origin: string): GitHubClient | undefined =>
          servers.filter((server) => server.origin === origin).map(clientOf)[0];
        const wanted = links ?? (await linksOf(feed, query));
        const result = await fetchIssueStates(wanted, clientFor, optionsOf(task, signal));
        if (result.items.length > 0) await feed.recordIssues?.(result.items);
        return result;
      }),
    findIssues: (task, feedId, query, server, repository, buckets) =>
      startTask(task, async (signal) => {
        const wanted = buckets ?? (await allBuckets(feedOf(feedId), query));
        const result = await findIssues(wanted, clientOf(server), repository, optionsOf(task, signal));
        return { ...result, isCancelled: signal.aborted };
      }),
    createIssue: (server, repository, draft) => clientOf(server).create(repository, draft),
  };
}

async function linksOf(feed: BucketFeed, query: BucketQuery): Promise<string[]> {
  const buckets = await allBuckets(feed, { ...query, filter: {} });
  return buckets.flatMap((bucket) => bucket.issues.map((issue) => issue.link));
}

function clientOf(server: ServerAccess): GitHubClient {
  const key = JSON.stringify(server);
  const client = clients.get(key) ?? new GitHubClient({ ...server, environment: process.env });
  clients.set(key, client);
  return client;
}

function optionsOf(task: number, signal: AbortSignal): SyncOptions {
  const report = (text: string): void => emitFromWorker<Progress>({ task, text });
  return {
    signal,
    onProgress: (done, total) => report(`${done + 1} of ${total}. Cancel keeps what is done.`),
    onWait: (seconds) => report(`Waiting ${seconds} s for GitHub's rate limit. Cancel keeps what is done.`),
  };
}
