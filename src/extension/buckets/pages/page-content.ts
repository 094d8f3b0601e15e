import type { BucketService } from '../bucket-service';
import { queryFor } from '../bucket-ref';
import { moduleWithoutSymbols } from '../owners';
import { describeFilter } from '../view-state';
import { LOCAL_FEED } from '../worker/api';
import type { BucketContent, OverviewContent, Subject } from './page-api';

const FIRST_BUCKETS = { start: 0, end: 100 };

export async function pageContent(
  service: BucketService,
  subject: Subject,
): Promise<OverviewContent | BucketContent> {
  const { feeds, repository, failure } = await service.workspace();
  const feed = feeds.find(({ id }) => id === subject.feedId);
  if (!feed) throw new Error(failure?.message ?? 'The source of these crashes is no longer loaded.');
  const { query, view } = service;
  const { api, worker } = feed;
  // The overview comes second, so that it tells whether the bucket was stale.
  const bucket =
    subject.kind === 'bucket' ? await api.bucket(queryFor(subject, query), subject.id) : undefined;
  const overview = await api.overview(query);
  const [first, last] = [overview.days[0], overview.days.at(-1)];
  const span: [number, number] | undefined = first && last && [first.day, last.day];
  const common = {
    subject,
    feedKind: feed.kind,
    editable: api.triage !== undefined,
    view,
    span,
    filterText: describeFilter(view),
    stale: overview.stale,
  };
  if (subject.kind === 'bucket') {
    return {
      ...common,
      kind: 'bucket',
      bucket,
      withoutSymbols: bucket && moduleWithoutSymbols(bucket),
      allCrashes: overview.crashes,
      repository: repository && `${repository.owner}/${repository.name}`,
    };
  }
  const isLocal = feed.id === LOCAL_FEED;
  const hasFailed = overview.crashes === 0 && overview.problems.length > 0;
  return {
    ...common,
    kind: 'overview',
    title: isLocal ? 'Crashes' : feed.label,
    overview,
    top: hasFailed
      ? { items: [], hasMore: false }
      : await worker.call('bucketSlice', feed.id, query, FIRST_BUCKETS, false),
    owners: isLocal ? await worker.call('owners', query) : [],
  };
}
