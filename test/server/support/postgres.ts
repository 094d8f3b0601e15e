// A PostgreSQL cluster of one's own, on loopback and in a temporary folder.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import pg from 'pg';

// Debian keeps the server's programs off the PATH.
const DEBIAN = '/usr/lib/postgresql';
for (const version of fs.existsSync(DEBIAN) ? fs.readdirSync(DEBIAN) : []) {
  process.env.PATH += `${path.delimiter}${DEBIAN}/${version}/bin`;
}

export type Cluster = Awaited<ReturnType<typeof startPostgres>>;

export async function query(url: string, text: string) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(text).finally(() => client.end())).rows;
}

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as net.AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** `parent` is the folder to make it in. */
export async function startPostgres(parent = os.tmpdir()) {
  const folder = fs.mkdtempSync(path.join(parent, 'crashscene-postgres-'));
  // PostgreSQL refuses to run as root.
  const idOf = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
  const user = process.getuid!() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
  if (user) fs.chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder, env: { PATH: process.env.PATH } };
  execFileSync(
    'initdb',
    ['-D', folder, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-sync', '--wal-segsize=1'],
    options,
  );
  const port = await freePort();
  const urlOf = (name: string) => `postgres://postgres@127.0.0.1:${port}/${name}`;

  async function launch() {
    const child = spawn('postgres', ['-D', folder, '-h', '127.0.0.1', '-p', String(port), '-k', ''], {
      ...options,
      stdio: 'ignore',
    });
    const ended = once(child, 'exit');
    while (!(await query(urlOf('postgres'), 'select 1').catch(() => undefined))) {
      if (child.exitCode !== null) throw new Error(`postgres ended with ${child.exitCode}`);
      await setTimeout(50);
    }
    // SIGQUIT ends it as a crash would, without a checkpoint.
    return async () => void (child.kill('SIGQUIT'), await ended);
  }

  let end = await launch();
  let databases = 0;
  return {
    /** The URL of a new, empty database. */
    async createDatabase() {
      const name = `team${++databases}`;
      await query(urlOf('postgres'), `create database ${name}`);
      return urlOf(name);
    },
    async crashDuring(work: () => Promise<void>) {
      await end();
      await work().finally(async () => (end = await launch()));
    },
    async stop() {
      await end();
      fs.rmSync(folder, { recursive: true, force: true });
    },
  };
}
