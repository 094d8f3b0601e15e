// The buckets of `crashscene serve`. The server groups, filters and keeps the triage; this only asks.
import * as v from 'valibot';
import type { HttpRequest } from '../../io/http';
import type {
  Bucket,
  BucketDetail,
  BucketQuery,
  Grouping,
  Issue,
  Triage,
  TriageChange,
} from '../../model/bucket';
import * as api from '../../model/server-api';
import type { Alert } from '../../triage/alerts';
import { clashOf } from '../../triage/store/clash';
import { counted } from '../../triage/wording';
import type { BucketFeed, BucketPageRequest, CrashContent, CrashEntry, CrashLine } from '../feed';
import type { DownloadOptions, Overview, Page, PageRequest } from '../feed';
import { systemName } from '../platforms';
import type { RemoteAccess } from '../remote/access';
import { Downloads } from '../remote/downloads';
import { NO_STACK } from '../remote/latest-stack';
import { overviewFrom } from '../remote/overview';
import { pageFrom } from '../remote/paging';
import { queryText, route, startParameter, type Parameters } from '../remote/parameters';
import type { RemoteClient } from '../remote/remote-client';
import { isRemoteError, RemoteError, unless } from '../remote/remote-error';
import { readOnlyError, teamServerClient, tokenScope } from './connection';
import { bucketFromApi, daysFromApi, detailFromApi, entryFromApi, platformsFromApi } from './from-api';

const BUCKET_PAGE_SIZE = 200;
const CRASH_PAGE_SIZE = 100;
const MOST_CONFLICTS = 3;

export class TeamServerFeed implements BucketFeed {
  private readonly client: RemoteClient;
  private readonly downloads: Downloads;
  /** Each bucket as it was last shown, with the query that gave it. A change is made against this. */
  private readonly seen = new Map<string, { bucket: api.ApiBucket; query?: BucketQuery }>();

  constructor(private readonly access: RemoteAccess) {
    this.client = teamServerClient(access);
    this.downloads = new Downloads(access.folder);
  }

  async check(): Promise<void> {
    await tokenScope(this.client, this.access);
  }

  buckets(query: BucketQuery, page: BucketPageRequest): Promise<Page<Bucket>> {
    return pageFrom(this.client, page, async (cursor) => {
      const parameters = { ...parametersOf(query), closed: page.closed, limit: BUCKET_PAGE_SIZE, cursor };
      const { buckets, bucket_count, next } = await this.client.get(
        api.BucketPageSchema,
        '/buckets',
        parameters,
      );
      for (const bucket of buckets) this.note(query.grouping, bucket, query);
      return { items: buckets.map(bucketFromApi), total: bucket_count, next: next ?? undefined };
    });
  }

  async bucket(query: BucketQuery, id: string): Promise<BucketDetail | undefined> {
    try {
      const reply = this.client.get(api.BucketDetailSchema, route`/buckets/${id}`, parametersOf(query));
      const detail = await unless(['missing'], reply);
      if (detail) this.note(query.grouping, detail, query);
      return detail && detailFromApi(detail);
    } catch (error) {
      // Offline, a bucket that was listed but never opened still has its figures and its triage.
      const listed = this.seen.get(`${query.grouping} ${id}`);
      const isSame = JSON.stringify(listed?.query?.filter) === JSON.stringify(query.filter);
      if (!listed || !isSame || !this.client.stale || !isRemoteError(error, 'unreachable')) throw error;
      return {
        ...NO_STACK,
        ...bucketFromApi(listed.bucket),
        days: [],
        versions: [],
        platforms: [],
        products: [],
      };
    }
  }

  crashes(query: BucketQuery, bucketId: string, page: PageRequest): Promise<Page<CrashEntry>> {
    return pageFrom(this.client, page, async (cursor) => {
      const parameters = { ...parametersOf(query), limit: CRASH_PAGE_SIZE, cursor };
      const reply = await this.client.get(
        api.CrashPageSchema,
        route`/buckets/${bucketId}/crashes`,
        parameters,
      );
      return { items: reply.crashes.map(entryFromApi), total: reply.total, next: reply.next ?? undefined };
    });
  }

  async crashContent(crashId: string, options: DownloadOptions = {}): Promise<CrashContent> {
    const kept = this.downloads.find(crashId);
    if (kept) return kept;
    const { signal } = options;
    const { files, annotations } = await this.client.call(api.CrashDetailSchema, route`/crashes/${crashId}`, {
      signal,
    });
    // The path in the reply is not used: it would decide where the token goes.
    const contents = files.map(({ name, size }, index) => ({
      name,
      size,
      content: this.client.download(route`/crashes/${crashId}/files/${index}`, signal),
    }));
    if (contents.length > 0) return this.downloads.save(crashId, contents, annotations, options);
    throw new Error('The server still counts this crash, but no longer stores its files. Open a later one.');
  }

  overview(query: BucketQuery): Promise<Overview> {
    return overviewFrom(this.access.source, this.client, async () => {
      const reply = await this.client.get(api.OverviewSchema, '/overview', parametersOf(query));
      const { crashes, versions, platforms, choices, queued } = reply;
      return {
        crashes,
        users: reply.users ?? undefined,
        openBuckets: reply.open_buckets,
        closedBuckets: reply.closed_buckets,
        days: daysFromApi(reply.days),
        versions,
        platforms: platformsFromApi(platforms),
        choices: { ...choices, os: platformsFromApi(choices.os) },
        skipped: reply.set_aside.map(({ id, reason }) => ({ input: `Report ${id}`, reason })),
        skippedCount: reply.set_aside_count,
        notes: queued > 0 ? [`The server has yet to process ${counted(queued, 'report')}.`] : [],
        emptyText: `No crashes yet. Point your crash reporter at ${this.access.source.url}/submit, or run "Send Crash to Team Server".`,
      };
    });
  }

  refresh(): Promise<void> {
    return Promise.resolve(this.client.refresh());
  }

  async alerts(): Promise<Alert[]> {
    const { alerts } = await this.client.get(api.AlertListSchema, '/alerts');
    return alerts.map(({ by, bucket_id, ...alert }) => ({ ...alert, grouping: by, bucketId: bucket_id }));
  }

  async crashLines(query: BucketQuery, file: string): Promise<CrashLine[]> {
    const { lines } = await this.client.get(api.CrashLineListSchema, '/lines', {
      ...parametersOf(query),
      file,
    });
    return lines.map((line) => ({
      ...line,
      version: line.version ?? undefined,
      bucket: bucketFromApi(line.bucket),
    }));
  }

  /** What someone else has changed meanwhile is kept. Only a change of the same field is refused. */
  async triage(grouping: Grouping, id: string, change: TriageChange, seen?: Triage): Promise<void> {
    const { fixedIn, ...rest } = change;
    const path = route`/buckets/${id}/triage` + queryText({ by: grouping });
    let known =
      this.seen.get(`${grouping} ${id}`)?.bucket ??
      (await this.client.get(api.BucketDetailSchema, route`/buckets/${id}`, { by: grouping }));
    const before = seen ?? bucketFromApi(known).triage;
    const refuseClash = (): void => {
      const clash = clashOf(before, bucketFromApi(known).triage, change);
      if (clash !== undefined) throw new RemoteError('conflict', clash);
    };
    refuseClash();
    for (let conflicts = 0; ; conflicts++) {
      try {
        const body = { ...rest, fixed_in: fixedIn, revision: known.revision };
        return this.note(grouping, await this.change(api.BucketSchema, 'PATCH', path, body));
      } catch (error) {
        if (!isRemoteError(error, 'conflict') || !v.is(api.ConflictSchema, error.json)) throw error;
        this.note(grouping, (known = error.json.bucket));
        refuseClash();
        if (conflicts === MOST_CONFLICTS) throw error;
      }
    }
  }

  async recordIssues(issues: Issue[]): Promise<void> {
    const states = issues.flatMap(({ link, state, title, stateReason }) =>
      state ? { link, state, title, state_reason: stateReason } : [],
    );
    for (let start = 0; start < states.length; start += api.LARGEST_PAGE) {
      await this.change(v.unknown(), 'PUT', '/issues', {
        issues: states.slice(start, start + api.LARGEST_PAGE),
      });
    }
  }

  async merge(by: Grouping, buckets: string[], intoId: string): Promise<void> {
    await this.change(api.BucketSchema, 'POST', route`/buckets/${intoId}/merge` + queryText({ by }), {
      buckets,
    });
  }

  async unmerge(by: Grouping, bucketId: string): Promise<void> {
    await this.change(api.BucketSchema, 'DELETE', route`/buckets/${bucketId}/merge` + queryText({ by }));
  }

  private note(grouping: Grouping, bucket: api.ApiBucket, query?: BucketQuery): void {
    this.seen.set(`${grouping} ${bucket.id}`, { bucket, query });
  }

  private async change<Json>(
    schema: v.GenericSchema<unknown, Json>,
    method: HttpRequest['method'],
    path: string,
    body?: object,
  ): Promise<Json> {
    const headers = body && { 'content-type': 'application/json' };
    try {
      return await this.client.call(schema, path, { method, headers, body: body && JSON.stringify(body) });
    } catch (error) {
      if (isRemoteError(error, 'forbidden')) throw readOnlyError(this.access);
      if (!isRemoteError(error, 'unreachable')) throw error;
      throw new RemoteError('unreachable', `The change was not saved. ${error.message}`);
    }
  }
}

function parametersOf({ grouping, filter }: BucketQuery): Parameters {
  const { text, product, version, os, from, to } = filter;
  return {
    by: grouping,
    text: text || undefined,
    product,
    version,
    os: os && systemName(os),
    from: startParameter(filter, String(from)),
    to,
  };
}
