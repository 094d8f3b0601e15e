import Sqlite from 'better-sqlite3';
import path from 'node:path';
import { afterAll, beforeAll, describe } from 'vitest';
import { startTeamServer, type TeamServer, type TeamServerOptions } from '../../support/team-server';
import type { Json } from '../../support/team-server-process';
import { describeWithTools } from '../../support/tools';
import { query, startPostgres, type Cluster } from './postgres';

interface Deployment {
  /** Uploads go to `intake`. On PostgreSQL, `api` is a second server with a data folder of its own. */
  intake: TeamServer;
  api: TeamServer;
  /** Stops both, and starts them again on the same data. */
  restart(changes?: TeamServerOptions): Promise<Deployment>;
  sql(text: string): Promise<Json[]>;
}

type Deploy = (options?: TeamServerOptions) => Promise<Deployment>;

/** Runs the same tests on SQLite, and on PostgreSQL with two servers. */
export function onEachDatabase(title: string, suite: (deploy: Deploy) => void) {
  describe(`${title}, on SQLite`, () =>
    suite(async (options) => deployment([await startTeamServer(options)])));
  onPostgres(title, suite);
}

export function onPostgres(title: string, suite: (deploy: Deploy, cluster: () => Cluster) => void) {
  describeWithTools(`${title}, on PostgreSQL`, ['initdb', 'postgres'], () => {
    let cluster: Cluster;
    beforeAll(async () => void (cluster = await startPostgres()));
    afterAll(() => cluster?.stop());
    suite(
      async (options) => {
        const database = await cluster.createDatabase();
        return deployment(
          await Promise.all([1, 2].map(() => startTeamServer({ ...options, database }))),
          database,
        );
      },
      () => cluster,
    );
  });
}

function deployment(servers: TeamServer[], database?: string): Deployment {
  return {
    intake: servers[0],
    api: servers.at(-1)!,
    async restart(changes) {
      await Promise.all(servers.map((server) => server.stop()));
      return deployment(await Promise.all(servers.map((server) => server.again(changes))), database);
    },
    async sql(text) {
      if (database) return query(database, text);
      const sqlite = new Sqlite(path.join(servers[0].folder, 'data/crashscene.db'));
      const statement = sqlite.prepare(text);
      const rows = statement.reader ? statement.all() : (statement.run(), []);
      sqlite.close();
      return rows;
    },
  };
}
