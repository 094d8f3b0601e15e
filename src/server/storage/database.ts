// One interface over SQLite and PostgreSQL.
import { Kysely, PostgresDialect, SqliteDialect } from 'kysely';
import pg from 'pg';
import { InputError, messageOf } from '../../io/errors';
import { displayUrl } from '../../io/http';
import { log } from '../log';
import { codeOf } from '../refusal';
import { migrate, type Dialect } from './migrations';
import { SqliteConnection } from './sqlite';
import type { Tables } from './tables';

export type Queries = Kysely<Tables>;
type Change<Result> = (tx: Queries, revision: number) => Promise<Result>;

export class Database {
  readonly dialect: Dialect;

  constructor(
    readonly queries: Queries,
    private readonly sqlite?: SqliteConnection,
  ) {
    this.dialect = sqlite ? 'sqlite' : 'postgres';
  }

  /** On disk once it resolves. `work` must use only `tx`: SQLite has one connection. */
  async transaction<Result>(work: (tx: Queries) => Promise<Result>): Promise<Result> {
    const result = await this.repeatable((queries) => queries.transaction().execute(work));
    await this.sqlite?.flush();
    return result;
  }

  /**
   * For work that would be done again, were a power cut to undo it. With SQLite, whose one server would end too, it
   * does not wait for the disk. It is kept in order: whatever is flushed later takes it along.
   */
  repeatable<Result>(work: (queries: Queries) => Promise<Result>): Promise<Result> {
    const { sqlite, queries } = this;
    if (!sqlite) return work(queries);
    return queries.connection().execute(async (connection) => {
      sqlite.setFlushOnCommit(false);
      try {
        return await work(connection);
      } finally {
        sqlite.setFlushOnCommit(true);
      }
    });
  }

  /**
   * A transaction that takes the next revision. The clock's row stays locked until the commit, so across all
   * servers these run one at a time and become visible in the order of their revisions.
   */
  change<Result>(work: Change<Result>): Promise<Result> {
    return this.queries.transaction().execute(withRevision(work));
  }

  repeatableChange<Result>(work: Change<Result>): Promise<Result> {
    return this.repeatable((queries) => queries.transaction().execute(withRevision(work)));
  }
}

function withRevision<Result>(work: Change<Result>): (tx: Queries) => Promise<Result> {
  return async (tx) => {
    const { revision } = await tx
      .updateTable('clock')
      .set((eb) => ({ revision: eb('revision', '+', 1) }))
      .returning('revision')
      .executeTakeFirstOrThrow();
    return work(tx, revision);
  };
}

export function openSqlite(path: string): Promise<Database> {
  const database = new SqliteConnection(path);
  return prepare(path, new Kysely<Tables>({ dialect: new SqliteDialect({ database }) }), database);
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
  return prepare(displayUrl(url), new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) }));
}

async function prepare(label: string, queries: Queries, sqlite?: SqliteConnection): Promise<Database> {
  const database = new Database(queries, sqlite);
  try {
    await migrate(queries, database.dialect);
    return database;
  } catch (error) {
    await queries.destroy();
    throw new InputError(label, 'unreadable', messageOf(error) || codeOf(error));
  }
}
