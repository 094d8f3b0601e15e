import * as v from 'valibot';
import type { Field } from '../../model/crash';
import * as api from '../../model/server-api';
import { bodyOf } from '../body';
import { download } from '../download';
import { queryOf } from '../intake/intake-routes';
import { receiptFor } from '../intake/receipt';
import { plainUpload } from '../intake/text-uploads';
import { requeue } from '../processing/queue';
import { Refusal } from '../refusal';
import type { Queries } from '../storage/database';
import { dropFiles } from '../storage/retention';
import { Staging } from '../storage/staging';
import type { FileRow, ReportRow } from '../storage/tables';
import { bucketIn, pageSize, readCursor, viewFor, writeCursor } from './queries';
import { route } from './route';

type Report = ReportRow & { number: number | null; time: number | null };

const optional = v.optional(v.string());

export const CRASH_ROUTES = [
  route({
    name: 'listCrashes',
    method: 'get',
    path: '/buckets/{id}/crashes',
    summary: 'The crashes of a bucket, the latest first',
    query: api.PageQuerySchema,
    reply: api.CrashPageSchema,
    async handle({ services: { state, storage }, query, path }) {
      const { queries } = storage.database;
      const view = await viewFor(state, query, { wanted: [path.id] });
      const { group, tally } = bucketIn(view, path.id);
      const size = pageSize(query.limit);
      const found = view.selection.latest(
        group.members,
        size + 1,
        readCursor(v.array(v.number()), query.cursor),
      );
      const numbers = found.slice(0, size).map(([, number = 0]) => number);
      const reports = await queries
        .selectFrom('crashes')
        .innerJoin('reports', 'reports.id', 'crashes.report_id')
        .selectAll('reports')
        .select(['number', 'time'])
        .where('number', 'in', [0, ...numbers])
        .orderBy('time', 'desc')
        .orderBy('number', 'desc')
        .execute();
      const files = await filesOf(
        queries,
        reports.map(({ id }) => id),
      );
      return {
        total: tally.count,
        crashes: reports.map((report) =>
          crashToApi(
            report,
            files.filter((file) => file.report_id === report.id),
          ),
        ),
        next: found.length > size ? writeCursor(found[size - 1]) : null,
      };
    },
  }),

  route({
    name: 'sendCrash',
    method: 'post',
    path: '/crashes',
    summary: 'Send a dump, a core, a bundle or a log as it is',
    query: v.object({ name: optional, product: optional, version: optional }),
    body: 'file',
    reply: api.ReceiptSchema,
    status: 201,
    handle: ({ c, services }) =>
      Staging.during(services.storage.temporaryFolder, async (staging) => {
        const file = await staging.write(bodyOf(c.env.incoming, services.limits));
        // Its own crash reporter may have sent the same file before.
        // In a transaction, since a report that is answered as known must be on disk as well.
        const known = await services.storage.database.transaction((tx) =>
          tx.selectFrom('reports').select('id').where('digest', '=', file.sha256).limit(1).executeTakeFirst(),
        );
        const upload = { ...plainUpload(file, queryOf(c), ''), protocol: 'file' as const, isAwaited: true };
        return receiptFor(
          services,
          known ? { id: known.id, isRepeat: true } : await services.reports.accept(upload),
        );
      }),
  }),

  route({
    name: 'getCrash',
    method: 'get',
    path: '/crashes/{id}',
    summary: 'A report, by the id that its sender was given',
    query: api.GroupingQuerySchema,
    reply: api.CrashDetailSchema,
    async handle({ services: { state, storage }, query, path }) {
      const { queries } = storage.database;
      const report = await reportOf(queries, path.id);
      await state.refreshGroups(query.by);
      return {
        ...crashToApi(report, await filesOf(queries, [report.id])),
        bucket_id: state.groupOf(state.index.homes[report.number ?? 0], query.by)?.keys.id ?? null,
        annotations: JSON.parse(report.annotations) as Field[],
        missing_symbols: JSON.parse(report.missing_symbols) as string[],
      };
    },
  }),

  route({
    name: 'getCrashFile',
    method: 'get',
    path: '/crashes/{id}/files/{index}',
    summary: 'A file of a report, as it was sent',
    reply: 'file',
    async handle({ c, services: { storage }, path: { id = '', index } }) {
      const file = (await filesOf(storage.database.queries, [id]))[Number(index)];
      if (!file) throw new Refusal(404, 'There is no such file. Retention may have dropped it.');
      return download(c, storage.files, file);
    },
  }),

  route({
    name: 'eraseCrashFiles',
    method: 'delete',
    path: '/crashes/{id}/files',
    summary: 'Erase the files and annotations of a report. It stays counted',
    conflict: api.ErrorSchema,
    async handle({ services: { storage }, path }) {
      const { id, state } = await reportOf(storage.database.queries, path.id);
      if (state === 'queued') throw new Refusal(409, 'The report has not been processed yet.');
      await dropFiles(storage, [id]);
    },
  }),

  route({
    name: 'reprocessCrash',
    method: 'post',
    path: '/crashes/{id}/reprocess',
    summary: 'Process a report again, such as one that was set aside',
    async handle({ services: { storage }, path: { id = '' } }) {
      const count = await storage.database.change((tx) => requeue(tx, (eb) => eb('report_id', '=', id)));
      if (count === 0) throw new Refusal(404, 'There is no such report, or its files are gone.');
    },
  }),
];

async function reportOf(queries: Queries, id = ''): Promise<Report> {
  const report = await queries
    .selectFrom('reports')
    .leftJoin('crashes', 'crashes.report_id', 'reports.id')
    .selectAll('reports')
    .select(['number', 'time'])
    .where('id', '=', id)
    .executeTakeFirst();
  if (!report) throw new Refusal(404, 'There is no such report.');
  return report;
}

async function filesOf(queries: Queries, ids: string[]): Promise<FileRow[]> {
  return ids.length === 0
    ? []
    : queries.selectFrom('files').selectAll().where('report_id', 'in', ids).orderBy('position').execute();
}

function crashToApi(report: Report, files: FileRow[]): api.ApiCrash {
  const { id, state, reason, protocol, product, version, os } = report;
  return {
    id,
    state,
    reason,
    protocol,
    received: new Date(report.received).toISOString(),
    time: report.time === null ? null : new Date(report.time).toISOString(),
    product,
    version,
    os,
    user: report.user_hash,
    files: files.map(({ name, size }, index) => ({
      name,
      size,
      path: `${api.API_ROOT}/crashes/${id}/files/${index}`,
    })),
  };
}
