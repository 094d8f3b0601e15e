// Measures the team server: the bucket list with a million crashes stored, then uploads of 100 KB dumps to
// that same database. After a build, run it from the project's root; add `postgres` to use a cluster of its own.
//   npx esbuild test/benchmarks/server.ts --bundle --platform=node --packages=external | node - [postgres]
import Sqlite from 'better-sqlite3';
import { randomBytes, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import zlib from 'node:zlib';
import { query, startPostgres } from '../server/support/postgres';
import { launchServer } from '../support/team-server-process';
import { APP_SYMBOLS, appDump, FORM_TYPE, formBody, post, postForm } from '../support/team-server-uploads';
import { random, seed, SEEDED } from './server-seed';

const UPLOADS = 3000;
const SENDERS = 32;
const DUMP_BYTES = 100_000;
const REQUESTS = 100;
const DAY = 86_400_000;

type Server = Awaited<ReturnType<typeof launchServer>>;

const oneOf = (choices: string[]) => encodeURIComponent(choices[random(choices.length)]);
const LISTS: Record<string, (next: string) => string> = {
  'first page': () => '',
  'next page': (next) => `cursor=${next}`,
  'by signature': () => 'by=signature',
  'one version and OS': () => `version=${oneOf(SEEDED.versions)}&os=${oneOf(SEEDED.systems)}`,
  'a new date range each time': () => `from=${Date.now() - random(SEEDED.days * DAY)}`,
  text: () => `text=handle${random(5000)}`,
};

/** As Crashpad sends it: a gzipped form. Real dumps shrink to about a fifth. */
function upload() {
  const dump = Buffer.concat([appDump(), randomBytes(DUMP_BYTES / 5)], DUMP_BYTES);
  const fields = Object.entries({ prod: 'Notes', ver: SEEDED.versions.at(-1)!, guid: randomUUID() });
  return zlib.gzipSync(formBody([...fields, ['upload_file_minidump', dump, `${randomUUID()}.dmp`]]), {
    level: 1,
  });
}

async function send({ url }: Server, body: Buffer) {
  const { status, text } = await post(`${url}/submit`, body, {
    'content-type': FORM_TYPE,
    'content-encoding': 'gzip',
  });
  if (status !== 200) throw new Error(text);
}

function percentiles(times: number[]) {
  const at = (share: number) =>
    Math.round(times.toSorted((a, b) => a - b)[Math.ceil(share * times.length) - 1]);
  return { 'median ms': at(0.5), '95th percentile ms': at(0.95), 'slowest ms': at(1) };
}

/** Crashes go on arriving meanwhile, so no reply can be a stored one. */
async function measureLists(server: Server) {
  let isDone = false;
  const trickle = (async () => {
    for (; !isDone; await setTimeout(100)) await send(server, upload());
  })();
  const times: Record<string, number[]> = {};
  let next = '';
  for (const [name, queryOf] of Object.entries(LISTS)) {
    for (let request = 0; request < REQUESTS; request++) {
      const start = performance.now();
      next = (await server.get(`/buckets?${queryOf(next)}`)).next ?? '';
      (times[name] ??= []).push(performance.now() - start);
    }
  }
  isDone = true;
  await trickle;
  times.all = Object.values(times).flat();
  console.table(Object.fromEntries(Object.entries(times).map(([name, own]) => [name, percentiles(own)])));
}

async function measureUploads(server: Server) {
  const bodies = Array.from({ length: UPLOADS }, upload);
  const { crashes } = await server.settled();
  const start = performance.now();
  const rate = () => Math.round((1000 * UPLOADS) / (performance.now() - start));
  await Promise.all(
    Array.from({ length: SENDERS }, async () => {
      for (let body = bodies.pop(); body; body = bodies.pop()) await send(server, body);
    }),
  );
  console.log(`${rate()} uploads a second acknowledged, from ${SENDERS} senders, while processing`);
  while ((await server.get('/buckets?limit=1')).total < crashes + UPLOADS) await setTimeout(500);
  console.log(`${rate()} a second acknowledged and processed`);
}

async function main() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'crashscene-benchmark-'));
  const cluster = process.argv.includes('postgres') ? await startPostgres() : undefined;
  const database = await cluster?.createDatabase();
  const launch = () =>
    launchServer({
      cli: path.resolve('dist/cli.js'),
      folder,
      args: database ? ['--database', database] : [],
    });
  let server: Server | undefined;
  try {
    console.log(
      `${database ? 'PostgreSQL' : 'SQLite'}, ${os.availableParallelism()} × ${os.cpus()[0].model}, Node ${process.version}`,
    );
    await (await launch()).stop();
    const sqlite = database ? undefined : new Sqlite(path.join(folder, 'data/crashscene.db'));
    await seed((sql) => (database ? query(database, sql) : sqlite!.exec(sql)));
    await (database ? query(database, 'analyze') : sqlite!.close());

    const start = performance.now();
    server = await launch();
    const { total, bucket_count: buckets } = await server.get('/buckets');
    console.log(
      `${total} crashes in ${buckets} buckets listed ${Math.round(performance.now() - start)} ms after the start`,
    );
    await postForm(`${server.url}/symbols?key=${server.token}`, [['symbol_file', APP_SYMBOLS, 'app.sym']]);
    await measureLists(server);
    await measureUploads(server);
    if (process.platform === 'linux') {
      console.log(
        `The server's peak memory: ${/VmHWM:\s*(.*)/.exec(fs.readFileSync(`/proc/${server.pid}/status`, 'utf8'))?.[1]}`,
      );
    }
  } finally {
    await server?.stop();
    await cluster?.stop();
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

void main();
