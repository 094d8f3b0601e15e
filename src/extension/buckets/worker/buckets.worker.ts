import { allBuckets, periodDataOf } from '../../../feeds/all-buckets';
import type { BucketFeed } from '../../../feeds/feed';
import { GitHubClient } from '../../../github/client';
import { issueAddress } from '../../../github/issue-link';
import { readTextFile, writeFileAtomically } from '../../../io/files';
import type { BucketDetail, BucketQuery } from '../../../model/bucket';
import { fetchIssueStates, findIssues, type SyncOptions } from '../../../triage/issue-sync';
import { bucketSummary, issueDraft } from '../../../triage/reports/bucket-report';
import { bucketsToCsv } from '../../../triage/reports/csv-report';
import { writePeriodReport } from '../../../triage/reports/period-report';
import { emitFromWorker, serveInWorker } from '../../workers/serve-in-worker';
import type { BucketsApi, Progress, ServerAccess } from './api';
import { openFeeds, type OpenFeeds } from './open-feeds';

const PROGRESS_INTERVAL_MS = 200;

let opened: OpenFeeds | undefined;
let lastProgress = 0;
const tasks = new Map<number, AbortController>();
/** A client remembers its rate limits and what it has fetched. */
const clients = new Map<string, GitHubClient>();

function current(): OpenFeeds {
  if (!opened) throw new Error('No crashes are loaded.');
  return opened;
}

function feedOf(id: string): BucketFeed {
  const feed = current().byId.get(id);
  if (!feed) throw new Error('That source is no longer loaded.');
  return feed;
}

async function detailOf(feedId: string, query: BucketQuery, id: string): Promise<BucketDetail> {
  const detail = await feedOf(feedId).bucket(query, id);
  if (!detail) throw new Error('That bucket is no longer among the crashes that are shown.');
  return detail;
}

async function linksOf(feedId: string, query: BucketQuery): Promise<string[]> {
  const buckets = await allBuckets(feedOf(feedId), { ...query, filter: {} });
  return buckets.flatMap((bucket) => bucket.issues.map((issue) => issue.link));
}

function clientOf(server: ServerAccess): GitHubClient {
  const key = JSON.stringify(server);
  const client = clients.get(key) ?? new GitHubClient({ ...server, environment: process.env });
  clients.set(key, client);
  return client;
}

function runTask<Result>(task: number, run: (options: SyncOptions) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  tasks.set(task, controller);
  return run({
    signal: controller.signal,
    onProgress: (done, total) => emitFromWorker<Progress>({ task, text: `${done + 1} of ${total}` }),
    onWait: (seconds) =>
      emitFromWorker<Progress>({ task, text: `waiting ${seconds} s for GitHub's rate limit` }),
  }).finally(() => tasks.delete(task));
}

function reportLoading(done: number, total: number): void {
  if (total === 1 || Date.now() - lastProgress < PROGRESS_INTERVAL_MS) return;
  lastProgress = Date.now();
  emitFromWorker<Progress>({ text: `Reading file ${done + 1} of ${total}…` });
}

serveInWorker<BucketsApi>({
  open: (setup) => (opened = openFeeds(setup, reportLoading)).workspace,
  addRemotes: (remotes) => remotes.map(current().addRemote),
  feed(feedId, method, args) {
    const methods = feedOf(feedId) as unknown as Record<string, (...args: unknown[]) => unknown>;
    return methods[method]?.(...args);
  },
  refreshTriage: () => current().local.refreshTriage(),
  importLinks: (file) => current().local.importLinks(readTextFile(file)),
  summary: async (...args) => bucketSummary(await detailOf(...args)),
  draft: async (...args) => issueDraft(await detailOf(...args)),
  writeReport: async (feedId, query, folder) =>
    writePeriodReport(folder, await periodDataOf(feedOf(feedId), query)),
  writeCsv: async (feedId, query, file) =>
    writeFileAtomically(file, bucketsToCsv(await allBuckets(feedOf(feedId), query))),
  issueOrigins: async (feedId, query) => [
    ...new Set((await linksOf(feedId, query)).flatMap((link) => issueAddress(link)?.origin ?? [])),
  ],
  refreshIssues: (task, feedId, query, servers, links) =>
    runTask(task, async (options) => {
      const clientFor = (origin: string): GitHubClient | undefined =>
        servers.filter((server) => server.origin === origin).map(clientOf)[0];
      const result = await fetchIssueStates(links ?? (await linksOf(feedId, query)), clientFor, options);
      if (result.items.length > 0) await feedOf(feedId).recordIssues?.(result.items);
      return result;
    }),
  findIssues: (task, feedId, query, server, repository, buckets) =>
    runTask(task, async (options) =>
      findIssues(buckets ?? (await allBuckets(feedOf(feedId), query)), clientOf(server), repository, options),
    ),
  createIssue: (server, repository, draft) => clientOf(server).create(repository, draft),
  cancel: (task) => tasks.get(task)?.abort(),
});
