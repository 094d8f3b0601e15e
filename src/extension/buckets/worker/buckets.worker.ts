import { allBuckets, periodDataOf } from '../../../feeds/all-buckets';
import type { BucketFeed } from '../../../feeds/feed';
import { readTextFile, writeFileAtomically } from '../../../io/files';
import { isClosed, type BucketDetail, type BucketQuery } from '../../../model/bucket';
import { bucketSummary, issueDraft } from '../../../triage/reports/bucket-report';
import { bucketsToCsv } from '../../../triage/reports/csv-report';
import { writePeriodReport } from '../../../triage/reports/period-report';
import { sizeLabel } from '../../crash/engine/labels';
import { serveInWorker } from '../../workers/serve-in-worker';
import { ownerShares } from '../owners';
import type { BucketsApi } from './api';
import { collectAndEnd } from '../../workers/end-thread';
import { issueHandlers } from './issue-handlers';
import { newsAmong } from './news';
import { openFeeds, type OpenFeeds } from './open-feeds';
import { cancelAllTasks, cancelTask, reportStep, startTask } from './running-tasks';
import { sliceOf } from './slices';

const MOST_LINES = 100;

let opened: OpenFeeds | undefined;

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

function reportLoading(done: number, total: number): void {
  if (total > 1) reportStep({ text: `Reading file ${done + 1} of ${total}…` });
}

serveInWorker<BucketsApi>({
  ...issueHandlers(feedOf),
  open(setup) {
    const { workspace, feeds } = openFeeds(setup, reportLoading);
    opened = feeds;
    return workspace;
  },
  connect: (remotes, symbols) => current().connect(remotes, symbols),
  feed(feedId, method, args) {
    const methods = feedOf(feedId) as unknown as Record<string, (...args: unknown[]) => unknown>;
    return methods[method]?.(...args);
  },
  bucketSlice: (feedId, query, range, closed) =>
    sliceOf(range, (page) => feedOf(feedId).buckets(query, { ...page, closed })),
  crashSlice: (feedId, query, bucketId, range) =>
    sliceOf(range, (page) => feedOf(feedId).crashes(query, bucketId, page)),
  async worstLines(feedId, query, fileName) {
    const lines = (await feedOf(feedId).crashLines?.(query, fileName)) ?? [];
    return lines.toSorted((a, b) => b.count - a.count).slice(0, MOST_LINES);
  },
  owners: async (query) => ownerShares(await allBuckets(current().local, query)),
  async news(feedId, file, earlier) {
    const alerts = await feedOf(feedId).alerts?.();
    return alerts && newsAmong(alerts, file, earlier);
  },
  crashContent: (task, feedId, crashId, name) =>
    startTask(task, (signal) =>
      feedOf(feedId).crashContent(crashId, {
        name,
        signal,
        onProgress: (bytes, total) =>
          reportStep({ task, text: sizeLabel(bytes) + (total ? ` of ${sizeLabel(total)}` : '') }),
      }),
    ),
  refreshTriage: () => current().local.refreshTriage(),
  importLinks: (file) => current().local.importLinks(readTextFile(file)),
  summary: async (...args) => bucketSummary(await detailOf(...args)),
  draft: async (...args) => issueDraft(await detailOf(...args)),
  writeReport: (task, feedId, query, folder) =>
    startTask(task, async (signal) => {
      const data = await periodDataOf(feedOf(feedId), query, {
        signal,
        onProgress: (done, total) => reportStep({ task, text: `Bucket ${done + 1} of ${total}` }),
      });
      const unlinked = data.buckets.filter((it) => it.topFrame && it.issues.length === 0 && !isClosed(it));
      return { path: await writePeriodReport(folder, data), unlinked: unlinked.length };
    }),
  async writeCsv(feedId, query, file) {
    const buckets = await allBuckets(feedOf(feedId), query);
    writeFileAtomically(file, bucketsToCsv(buckets));
    return buckets.length;
  },
  cancel: cancelTask,
  close() {
    opened = undefined;
    cancelAllTasks();
    return collectAndEnd();
  },
});
