// Drops the files and annotations of old reports. Their rows stay, and with them every count.
import { DAY } from '../../triage/trend';
import { MEGABYTE, type ServerConfig } from '../config';
import { log } from '../log';
import type { Storage } from './storage';

const FILES_PER_ROUND = 500;

export async function applyRetention(
  storage: Storage,
  { days, maxMegabytes }: ServerConfig['retention'],
  signal: AbortSignal,
): Promise<void> {
  const { queries } = storage.database;
  const cutoff = Date.now() - days * DAY;
  while (!signal.aborted) {
    const oldest = await queries
      .selectFrom('files')
      .innerJoin('reports', 'reports.id', 'files.report_id')
      .select(['files.report_id', 'files.received'])
      // What has not been counted yet must not be lost.
      .where('reports.state', '<>', 'queued')
      .orderBy('files.received')
      .limit(FILES_PER_ROUND)
      .execute();
    if (oldest.length === 0) return;
    const sizes = await sizesOf(
      storage,
      oldest.map((row) => row.report_id),
    );
    // Measured last: what another server drops meanwhile then makes this one drop less, never more.
    let excess = maxMegabytes === undefined ? 0 : (await storedBytes(storage)) - maxMegabytes * MEGABYTE;
    const chosen = new Set<string>();
    for (const { report_id: id, received } of oldest) {
      if (chosen.has(id) || (received >= cutoff && excess <= 0)) continue;
      chosen.add(id);
      excess -= sizes.get(id) ?? 0;
    }
    if (chosen.size === 0) return;
    await dropFiles(storage, [...chosen]);
    log('info', 'files-dropped', { reports: chosen.size });
  }
}

export async function dropFiles({ database, files }: Storage, reportIds: string[]): Promise<void> {
  const rows = await database.queries
    .selectFrom('files')
    .select('id')
    .where('report_id', 'in', reportIds)
    .execute();
  // The files go first: on a full disk, that makes room for the commit.
  await files.remove(rows.map(({ id }) => id));
  await database.change(async (tx) => {
    for (const table of ['files', 'wanted_symbols', 'queue', 'cores'] as const) {
      await tx.deleteFrom(table).where('report_id', 'in', reportIds).execute();
    }
    await tx.updateTable('reports').set({ annotations: '[]' }).where('id', 'in', reportIds).execute();
  });
}

async function storedBytes({ database }: Storage): Promise<number> {
  const sum = database.queries.selectFrom('files').select((eb) => eb.fn.sum('size').as('bytes'));
  return Number((await sum.executeTakeFirstOrThrow()).bytes);
}

async function sizesOf({ database }: Storage, reportIds: string[]): Promise<Map<string, number>> {
  const rows = await database.queries
    .selectFrom('files')
    .select((eb) => ['report_id', eb.fn.sum('size').as('bytes')])
    .where('report_id', 'in', reportIds)
    .groupBy('report_id')
    .execute();
  return new Map(rows.map((row) => [row.report_id, Number(row.bytes)]));
}
