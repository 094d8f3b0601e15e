import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { fileError } from '../../io/file-source';
import { openPostgres, openSqlite, type Database } from './database';
import { DatabaseStore } from './database-store';
import type { FileStore } from './file-store';
import { FolderStore } from './folder-store';

export interface Storage {
  database: Database;
  files: FileStore;
  temporaryFolder: string;
  /** Whatever is here can be made again. */
  cacheFolder: string;
}

/** Throws an InputError. */
export async function openStorage(dataFolder: string, databaseUrl: string | undefined): Promise<Storage> {
  const root = resolve(dataFolder);
  const folders = { temporaryFolder: join(root, 'tmp'), cacheFolder: join(root, 'cache') };
  const sqlitePath = join(root, 'crashscene.db');
  try {
    for (const folder of Object.values(folders)) fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    // SQLite would make it readable by all, and its journal takes after it.
    if (!databaseUrl && !fs.existsSync(sqlitePath))
      fs.writeFileSync(sqlitePath, '', { flag: 'a', mode: 0o600 });
  } catch (error) {
    throw fileError(dataFolder, error);
  }
  const database = await (databaseUrl ? openPostgres(databaseUrl) : openSqlite(sqlitePath));
  const files = databaseUrl ? new DatabaseStore(database.queries) : new FolderStore(join(root, 'files'));
  return { database, files, ...folders };
}
