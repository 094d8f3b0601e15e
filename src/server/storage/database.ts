// One interface over SQLite and PostgreSQL.
import type BetterSqlite from 'better-sqlite3';
import { Kysely, PostgresDialect, SqliteDialect, type Transaction } from 'kysely';
import { createRequire } from 'node:module';
import pg from 'pg';
import { InputError, messageOf } from '../../io/errors';
import { displayUrl } from '../../io/http';
import { log } from '../log';
import { codeOf } from '../refusal';
import { migrate, type Dialect } from './migrations';
import type { Tables } from './tables';

export type Queries = Kysely<Tables>;

export class Database {
  constructor(
    readonly queries: Queries,
    readonly dialect: Dialect,
  ) {}

  /** On disk once it resolves. `work` must use only `tx`: SQLite has one connection. */
  async transaction<Result>(work: (tx: Transaction<Tables>) => Promise<Result>): Promise<Result> {
    let cause: unknown;
    const remember = (error: unknown): never => {
      throw (cause ??= error);
    };
    // After a full disk SQLite has rolled back by itself, and the failure of our rollback would hide why.
    return this.queries
      .transaction()
      .execute((tx) => work(tx).catch(remember))
      .catch(remember);
  }

  /**
   * A transaction that takes the next revision. The clock's row stays locked until the commit, so across all
   * servers these run one at a time and become visible in the order of their revisions.
   */
  change<Result>(work: (tx: Queries, revision: number) => Promise<Result>): Promise<Result> {
    return this.transaction(async (tx) => {
      const { revision } = await tx
        .updateTable('clock')
        .set((eb) => ({ revision: eb('revision', '+', 1) }))
        .returning('revision')
        .executeTakeFirstOrThrow();
      return work(tx, revision);
    });
  }
}

export function openSqlite(path: string): Promise<Database> {
  const database = connectSqlite(path);
  return prepare(path, new Kysely<Tables>({ dialect: new SqliteDialect({ database }) }), 'sqlite');
}

function connectSqlite(path: string): BetterSqlite.Database {
  let Sqlite: typeof BetterSqlite;
  try {
    Sqlite = createRequire(__filename)('better-sqlite3') as typeof BetterSqlite;
    // The native part is loaded only now.
    new Sqlite(':memory:').close();
  } catch (cause) {
    throw new Error(
      `the package better-sqlite3 is missing or does not load (${messageOf(cause).split('\n', 1)[0]}). ` +
        'Run "npm install better-sqlite3@12" in the folder of Crashscene, or use PostgreSQL with --database',
      { cause },
    );
  }
  try {
    const database = new Sqlite(path, { timeout: 10_000 });
    database.pragma('journal_mode = WAL');
    database.pragma('synchronous = FULL');
    database.pragma('fullfsync = ON');
    // Annotations that retention drops must not linger in free pages.
    database.pragma('secure_delete = ON');
    database.pragma('cache_size = -65536');
    return database;
  } catch (error) {
    throw new InputError(path, 'unreadable', messageOf(error));
  }
}

export function openPostgres(url: string): Promise<Database> {
  pg.types.setTypeParser(pg.types.builtins.INT8, Number);
  const pool = new pg.Pool({
    connectionString: url,
    connectionTimeoutMillis: 10_000,
    keepAlive: true,
    // A server that freezes while it holds the clock must not stop the others.
    idle_in_transaction_session_timeout: 60_000,
  });
  // A broken connection fails its query, and is replaced. Unheard, the event would end the process.
  pool.on('connect', (client) => client.on('error', () => {}));
  pool.on('error', (error) => log('warn', 'database-connection-lost', { error: error.message }));
  return prepare(displayUrl(url), new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) }), 'postgres');
}

async function prepare(label: string, queries: Queries, dialect: Dialect): Promise<Database> {
  try {
    await migrate(queries, dialect);
    return new Database(queries, dialect);
  } catch (error) {
    await queries.destroy();
    throw new InputError(label, 'unreadable', messageOf(error) || codeOf(error));
  }
}
