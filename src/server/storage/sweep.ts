// Removes what a server that was killed has left behind.
import fs from 'node:fs/promises';
import { join } from 'node:path';
import { listFolder } from '../../io/files';
import { log } from '../log';
import { endOfPrefix, HOUR, hourPrefix } from './file-store';
import { settleSetting, writeSetting } from './settings';
import type { Storage } from './storage';

/** Longer than any upload may take, so that nothing which another server is still storing is touched. */
const GRACE = 3 * HOUR;
const IDS_PER_QUERY = 1000;

export async function sweep(storage: Storage, signal: AbortSignal): Promise<void> {
  const { queries } = storage.database;
  const limit = Date.now() - GRACE;
  await removeOlderThan(storage.temporaryFolder, limit);
  let hour = Number(
    await settleSetting(queries, 'swept-until', String(Math.floor(Date.now() / HOUR) * HOUR)),
  );
  for (; hour + HOUR <= limit && !signal.aborted; hour += HOUR) {
    await sweepHour(storage, hour);
    await queries.deleteFrom('symbol_uploads').where('created', '<', limit).execute();
    await writeSetting(queries, 'swept-until', String(hour + HOUR));
  }
}

async function sweepHour({ database: { queries }, files }: Storage, hour: number): Promise<void> {
  const [from, to] = [hourPrefix(hour), endOfPrefix(hourPrefix(hour))];
  const named = await queries
    .selectFrom('files')
    .select('id')
    .where('id', '>', from)
    .where('id', '<', to)
    .unionAll(
      queries
        .selectFrom('symbols')
        .select('file_id as id')
        .where('file_id', '>', from)
        .where('file_id', '<', to),
    )
    .execute();
  const known = new Set(named.map(({ id }) => id));
  const orphans = (await files.idsOfHour(hour)).filter((id) => !known.has(id));
  if (orphans.length > 0) log('info', 'orphans-removed', { files: orphans.length });
  while (orphans.length > 0) await files.remove(orphans.splice(0, IDS_PER_QUERY));
}

export async function removeOlderThan(folder: string, time: number): Promise<void> {
  for (const { name } of listFolder(folder)) {
    const path = join(folder, name);
    const stats = await fs.stat(path).catch(() => undefined);
    // A new link to an old file has the old time of change to its content, but not of change to its status.
    if (!stats || stats.ctimeMs >= time) continue;
    // What Windows keeps because it is open goes in a later round.
    await fs.rm(path, { recursive: true, force: true }).catch(() => {});
  }
}
