import { sql } from 'kysely';
import * as v from 'valibot';
import { baseName } from '../../model/paths';
import * as api from '../../model/server-api';
import { alertsOf } from '../../triage/alerts';
import { locationOf } from '../../triage/grouping/bucket-list';
import { RECENT } from '../../triage/trend';
import { byRank, type BucketView, type Listed } from '../buckets/bucket-view';
import { sharesOf } from '../buckets/selection';
import type { TeamState } from '../buckets/team-state';
import type { Queries } from '../storage/database';
import { bucketIn, pageSize, readCursor, viewFor, writeCursor } from './queries';
import { alertToApi, bucketToApi, daysToApi, detailToApi } from './replies';
import { route } from './route';

const MOST_SET_ASIDE = 100;

/** Later pages count the same crashes as the first, so that uploads cannot move a bucket between pages. */
const CursorSchema = v.object({
  lastNumber: v.number(),
  closed: v.boolean(),
  tally: v.object({ impact: v.number(), count: v.number(), lastSeen: v.number() }),
  id: v.string(),
});

export function listedToApi(state: TeamState, view: BucketView, item: Listed): api.ApiBucket {
  return bucketToApi(view.bucket(item), state.revisionOf(item.group));
}

export const BUCKET_ROUTES = [
  route({
    name: 'listBuckets',
    method: 'get',
    path: '/buckets',
    summary: 'Buckets by impact, the closed ones last',
    query: api.BucketsQuerySchema,
    reply: api.BucketPageSchema,
    async handle({ services: { state }, query }) {
      const after = readCursor(CursorSchema, query.cursor);
      const view = await viewFor(state, query, { lastNumber: after?.lastNumber });
      const all = view
        .list()
        .filter(({ closed }) => query.closed === undefined || String(closed) === query.closed);
      const rest = after ? all.filter((item) => byRank(item, after) > 0) : all;
      const page = firstByRank(rest, pageSize(query.limit));
      const last = page.length < rest.length ? page.at(-1) : undefined;
      return {
        total: all.reduce((sum, { tally }) => sum + tally.count, 0),
        bucket_count: all.length,
        buckets: page.map((item) => listedToApi(state, view, item)),
        next: last
          ? writeCursor(v.parse(CursorSchema, { ...last, lastNumber: view.selection.lastNumber }))
          : null,
      };
    },
  }),

  route({
    name: 'getBucket',
    method: 'get',
    path: '/buckets/{id}',
    summary: 'A bucket with its counts per day, its splits and its variants',
    query: api.FilterQuerySchema,
    reply: api.BucketDetailSchema,
    async handle({ services: { state }, query, path }) {
      const view = await viewFor(state, query, { wanted: [path.id] });
      const item = bucketIn(view, path.id);
      return detailToApi(view.detail(item), state.revisionOf(item.group));
    },
  }),

  route({
    name: 'getOverview',
    method: 'get',
    path: '/overview',
    summary: 'Counts over all buckets, and the state of the queue',
    query: api.FilterQuerySchema,
    reply: api.OverviewSchema,
    async handle({ services: { state, storage }, query }) {
      const waiting = await unprocessed(storage.database.queries);
      const view = await viewFor(state, query);
      const listed = view.list();
      const members = listed.flatMap(({ group }) => group.members);
      const { count, users } = view.selection.tally(members);
      const { days, shares } = view.selection.split(members);
      const closed = listed.filter((item) => item.closed).length;
      const { traits } = state.index;
      return {
        crashes: count,
        users: users || null,
        open_buckets: listed.length - closed,
        closed_buckets: closed,
        days: daysToApi(days),
        versions: shares('version'),
        platforms: shares('os'),
        choices: {
          version: sharesOf(traits, 'version'),
          product: sharesOf(traits, 'product'),
          os: sharesOf(traits, 'os'),
        },
        ...waiting,
      };
    },
  }),

  route({
    name: 'listAlerts',
    method: 'get',
    path: '/alerts',
    summary: 'The regressions, spikes and new buckets that hold now',
    query: api.GroupingQuerySchema,
    reply: api.AlertListSchema,
    async handle({ services: { state }, query }) {
      const view = await viewFor(state, query);
      const { end } = view.selection.period;
      const active = view
        .list()
        .filter(({ tally, group }) => tally.lastSeen > end - RECENT || state.revisionOf(group) > 0);
      const buckets = active.sort(byRank).map((item) => view.bucket(item));
      return { alerts: alertsOf(buckets, query.by, end).slice(0, api.LARGEST_PAGE).map(alertToApi) };
    },
  }),

  route({
    name: 'listCrashLines',
    method: 'get',
    path: '/lines',
    summary: 'The top frames in source files with one name',
    query: api.LinesQuerySchema,
    reply: api.CrashLineListSchema,
    async handle({ services: { state }, query }) {
      const view = await viewFor(state, query);
      const lines = view.list().flatMap((item) => {
        const places = new Map<
          string,
          { file: string; line: number; version: string | null; count: number }
        >();
        for (const member of item.group.members.toSorted((a, b) => a.stackTime - b.stackTime)) {
          const { file = '', line } = locationOf(member.stack) ?? {};
          if (!line || baseName(file).toLowerCase() !== query.file.toLowerCase()) continue;
          const count = view.selection.tally([member]).count + (places.get(`${line} ${file}`)?.count ?? 0);
          const version = state.index.versionOfStack(member) ?? null;
          if (count > 0) places.set(`${line} ${file}`, { file, line, version, count });
        }
        return [...places.values()].map((place) => ({ ...place, bucket: listedToApi(state, view, item) }));
      });
      return { lines: lines.sort((a, b) => b.count - a.count).slice(0, api.LARGEST_PAGE) };
    },
  }),
];

/** Quicker than sorting tens of thousands for one page. */
function firstByRank(items: Listed[], most: number): Listed[] {
  let kept: Listed[] = [];
  let last: Listed | undefined;
  for (const item of items) {
    if ((last && byRank(item, last) > 0) || kept.push(item) < 2 * most) continue;
    kept = kept.sort(byRank).slice(0, most);
    last = kept.at(-1);
  }
  return kept.sort(byRank).slice(0, most);
}

async function unprocessed(
  queries: Queries,
): Promise<Pick<v.InferOutput<typeof api.OverviewSchema>, 'queued' | 'set_aside' | 'set_aside_count'>> {
  // A literal, or the database could not tell that its index of these rows applies.
  const setAside = queries.selectFrom('reports').where('state', '=', sql.lit('set-aside' as const));
  const [queued, count, latest] = await Promise.all([
    queries
      .selectFrom('queue')
      .select((eb) => eb.fn.countAll<number>().as('count'))
      .executeTakeFirstOrThrow(),
    setAside.select((eb) => eb.fn.countAll<number>().as('count')).executeTakeFirstOrThrow(),
    setAside.select(['id', 'reason']).orderBy('received', 'desc').limit(MOST_SET_ASIDE).execute(),
  ]);
  return {
    queued: queued.count,
    set_aside: latest.map(({ id, reason }) => ({ id, reason: reason ?? '' })),
    set_aside_count: count.count,
  };
}
