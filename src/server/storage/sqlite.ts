// The connection to SQLite. Its calls block, so its statements are kept and its log can be flushed by another thread.
import type BetterSqlite from 'better-sqlite3';
import type { SqliteDatabase } from 'kysely';
import { createRequire } from 'node:module';
import { InputError, messageOf } from '../../io/errors';
import { RecentlyUsed } from '../../io/recently-used';
import { flushFile } from './flush';

/** In characters of SQL. A statement for each length of a batch is the bulk of it. */
const KEPT_STATEMENTS = 1024 * 1024;

export class SqliteConnection implements SqliteDatabase {
  private readonly database: BetterSqlite.Database;
  private readonly statements = new RecentlyUsed<string, BetterSqlite.Statement>(
    KEPT_STATEMENTS,
    ({ source }) => source.length,
  );
  private hasLostFlush = false;

  constructor(private readonly path: string) {
    const Sqlite = loadSqlite();
    try {
      this.database = new Sqlite(path, { timeout: 10_000 });
      this.database.pragma('journal_mode = WAL');
      this.database.pragma('synchronous = FULL');
      this.database.pragma('fullfsync = ON');
      // Annotations that retention drops must not linger in free pages.
      this.database.pragma('secure_delete = ON');
      this.database.pragma('cache_size = -65536');
    } catch (error) {
      throw new InputError(path, 'unreadable', messageOf(error));
    }
  }

  prepare(sql: string): BetterSqlite.Statement {
    // After a full disk SQLite has rolled back by itself, and the failure of another rollback would hide why.
    if (sql === 'rollback' && !this.database.inTransaction) return this.prepare('select 1');
    return this.statements.obtain(sql, () => this.database.prepare(sql));
  }

  close(): void {
    this.database.close();
  }

  /** The two modes differ only in whether a commit flushes the log before it returns. */
  setFlushOnCommit(isOn: boolean): void {
    this.database.pragma(`synchronous = ${isOn ? 'FULL' : 'NORMAL'}`);
  }

  /** Once it resolves, every commit before the call would survive a power cut. */
  async flush(): Promise<void> {
    // After a failure the OS may take the log's pages for written, so they are copied to the database instead.
    if (this.hasLostFlush && this.database.pragma('wal_checkpoint(TRUNCATE)', { simple: true }) !== 0)
      throw new Error('the log of the database cannot be flushed');
    this.hasLostFlush = false;
    // SQLite holds no lock on this file, so closing it here releases none.
    await flushFile(`${this.path}-wal`).catch((error: unknown) => {
      this.hasLostFlush = true;
      throw error;
    });
  }
}

function loadSqlite(): typeof BetterSqlite {
  try {
    const Sqlite = createRequire(__filename)('better-sqlite3') as typeof BetterSqlite;
    // The native part is loaded only now.
    new Sqlite(':memory:').close();
    return Sqlite;
  } catch (cause) {
    throw new Error(
      `the package better-sqlite3 is missing or does not load (${messageOf(cause).split('\n', 1)[0]}). ` +
        'Run "npm install --omit=dev better-sqlite3@12" in the folder of Crashscene, or use PostgreSQL with --database',
      { cause },
    );
  }
}
