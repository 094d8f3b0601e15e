// The team's symbol files, stored by content and found by the ids that they hold.
import fs from 'node:fs/promises';
import { join } from 'node:path';
import { pathInfo } from '../../io/files';
import type { ApiSymbolFile } from '../../model/server-api';
import { log } from '../log';
import { JobFailure } from '../processing/jobs';
import { requeue } from '../processing/queue';
import type { WorkerPool } from '../processing/worker-pool';
import { Refusal } from '../refusal';
import type { Queries } from '../storage/database';
import { storedName } from '../storage/file-name';
import { Staging, type StagedFile } from '../storage/staging';
import type { Storage } from '../storage/storage';
import type { SymbolRow } from '../storage/tables';

/** A module's newest files. A build has a few, but one that is linked again and again may keep its id. */
const MOST_FILES = 16;

export class SymbolStore {
  /** Copies for the workers, each in a folder named by its hash. */
  readonly localFolder: string;

  constructor(
    private readonly storage: Storage,
    private readonly checks: WorkerPool,
  ) {
    this.localFolder = join(storage.cacheFolder, 'team-symbols');
  }

  /** `owner` is the id of the module that a `.dwp` belongs to, since it has none of its own. */
  async add(
    file: StagedFile,
    givenName: string,
    owner?: string,
  ): Promise<{ file: ApiSymbolFile; isNew: boolean }> {
    const { database, files } = this.storage;
    const { sha256, size } = file;
    const found = await this.checks.run('describeSymbols', { path: file.path }).catch((error: unknown) => {
      throw error instanceof JobFailure && error.kind !== 'passing'
        ? new Refusal(400, `The file cannot be used: ${error.message}.`)
        : error;
    });
    const ids = found.format === 'dwp' && owner ? [owner.toLowerCase()] : found.keys;
    if (ids.length === 0)
      throw new Refusal(400, 'The file has no build id, so no crash can be matched to it.');
    const name = storedName(found.debugName || givenName);
    const fileId = await files.put(file);
    const regrouped = await database.change(async (tx, revision) => {
      if (await tx.selectFrom('symbols').select('sha256').where('sha256', '=', sha256).executeTakeFirst())
        return undefined;
      const { format, contents, refersTo } = found;
      await tx
        .insertInto('symbols')
        .values({ sha256, file_id: fileId, name, size, format, contents, revision })
        .execute();
      const keys = [...new Set([...ids, ...refersTo])].map((key) => ({
        key,
        sha256,
        refers: ids.includes(key) ? (0 as const) : (1 as const),
      }));
      await tx.insertInto('symbol_keys').values(keys).execute();
      const wanting = tx
        .selectFrom('wanted_symbols')
        .select('report_id')
        .where('key', 'in', await withReferrers(tx, ids));
      return requeue(tx, (eb) => eb('report_id', 'in', wanting));
    });
    if (regrouped === undefined) await files.remove([fileId]);
    else log('info', 'symbols-received', { name, id: ids[0], bytes: size, requeued: regrouped });
    return { file: { sha256, name, size, ids }, isNew: regrouped !== undefined };
  }

  async describe(sha256: string): Promise<ApiSymbolFile | undefined> {
    const rows = await this.storage.database.queries
      .selectFrom('symbols')
      .innerJoin('symbol_keys', 'symbol_keys.sha256', 'symbols.sha256')
      .select(['name', 'size', 'key'])
      .where('symbols.sha256', '=', sha256)
      .where('refers', '=', 0)
      .execute();
    return rows[0] && { sha256, name: rows[0].name, size: rows[0].size, ids: rows.map(({ key }) => key) };
  }

  /** The newest first. */
  withKeys(keys: string[]): Promise<SymbolRow[]> {
    const { queries } = this.storage.database;
    const holders = queries
      .selectFrom('symbol_keys')
      .select('sha256')
      .where('key', 'in', keys)
      .where('refers', '=', 0);
    return queries
      .selectFrom('symbols')
      .selectAll()
      .where('sha256', 'in', holders)
      .orderBy('revision', 'desc')
      .limit(MOST_FILES)
      .execute();
  }

  /** Folders with a module's files and with those that they lead to, as an executable does to its PDB. */
  async localFolders(keys: string[]): Promise<string[]> {
    const own = await this.withKeys(keys);
    if (own.length === 0) return [];
    const related = await this.storage.database.queries
      .selectFrom('symbol_keys')
      .select('key')
      .where(
        'sha256',
        'in',
        own.map(({ sha256 }) => sha256),
      )
      .execute();
    const all = [...own, ...(await this.withKeys(related.map(({ key }) => key)))];
    return Promise.all(
      [...new Map(all.map((row) => [row.sha256, row])).values()].map((row) => this.localCopy(row)),
    );
  }

  private async localCopy({ sha256, file_id: id, format }: SymbolRow): Promise<string> {
    const folder = join(this.localFolder, sha256);
    const path = join(folder, format === 'dwp' ? 'symbols.dwp' : 'symbols');
    await fs.mkdir(folder, { recursive: true });
    // The folder's time says when it was last used.
    await fs.utimes(folder, new Date(), new Date());
    if (pathInfo(path)) return folder;
    await Staging.during(this.storage.temporaryFolder, async (staging) => {
      const copy = staging.newPath();
      await this.storage.files.copyTo(id, copy);
      // Windows does not replace the copy of another job that a worker already has open.
      await fs.rename(copy, path).catch((error: unknown) => {
        if (!pathInfo(path)) throw error;
      });
    });
    return folder;
  }
}

/** `keys`, and all ids of the files that have or need one of them. */
async function withReferrers(tx: Queries, keys: string[]): Promise<string[]> {
  const files = tx.selectFrom('symbol_keys').select('sha256').where('key', 'in', keys);
  const rows = await tx
    .selectFrom('symbol_keys')
    .select('key')
    .distinct()
    .where('sha256', 'in', files)
    .execute();
  return rows.map(({ key }) => key);
}

export async function latestSymbolsRevision(queries: Queries): Promise<number> {
  const row = await queries
    .selectFrom('symbols')
    .select('revision')
    .orderBy('revision', 'desc')
    .limit(1)
    .executeTakeFirst();
  return row?.revision ?? 0;
}

/** Whether a file for one of `keys`, or one that such a file leads to, has come after `revision`. */
export async function hasSymbolsSince(tx: Queries, keys: string[], revision: number): Promise<boolean> {
  if (keys.length === 0 || (await latestSymbolsRevision(tx)) <= revision) return false;
  const related = [...keys, ...(await withReferrers(tx, keys))];
  const row = await tx
    .selectFrom('symbol_keys')
    .innerJoin('symbols', 'symbols.sha256', 'symbol_keys.sha256')
    .select('key')
    .where('key', 'in', related)
    .where('revision', '>', revision)
    .executeTakeFirst();
  return row !== undefined;
}
