// The team server on each database: its bucket list with many crashes stored, then uploads of 100 KB dumps.
import Sqlite from 'better-sqlite3';
import { randomBytes, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import zlib from 'node:zlib';
import { query, startPostgres } from '../server/support/postgres';
import { launchServer } from '../support/team-server-process';
import { APP_SYMBOLS, appDump, FORM_TYPE, formBody, post, postForm } from '../support/team-server-uploads';
import { tool } from './support/inputs';
import { agree, ROOT, scratchFolder, target } from './support/race';
import { random, seed, SEEDED } from './support/server-seed';

const UPLOADS = 4000;
const SENDERS = 32;
const DUMP_BYTES = 100_000;
const REQUESTS = 40;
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

const percentile = (times: number[], share: number) =>
  times.toSorted((a, b) => a - b)[Math.ceil(share * times.length) - 1];

const figure = (name: string, value: number, unit: string) =>
  console.log(`  ${name.padEnd(36)}${value.toFixed(0).padStart(7)} ${unit}`);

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
  for (const [name, own] of Object.entries(times)) figure(`list, ${name}`, percentile(own, 0.5), 'ms');
  target('list, 95th percentile', percentile(Object.values(times).flat(), 0.95), { atMost: 100 }, ' ms');
}

/** The first grouping by similarity is the longest work of the server's own thread. */
async function measureRegrouping(server: Server) {
  const start = performance.now();
  let end = 0;
  const listing = server.get('/buckets?by=similar').finally(() => (end = performance.now()));
  const waits: number[] = [];
  while (!end) {
    const asked = performance.now();
    await server.get('/session');
    waits.push(performance.now() - asked);
  }
  await listing;
  figure(`grouping ${SEEDED.signatures} by similarity`, end - start, 'ms');
  figure('longest wait of others meanwhile', Math.max(...waits), 'ms');
}

async function measureUploads(server: Server) {
  const bodies = Array.from({ length: UPLOADS }, upload);
  const { crashes } = await server.settled();
  const start = performance.now();
  const rate = () => (1000 * UPLOADS) / (performance.now() - start);
  await Promise.all(
    Array.from({ length: SENDERS }, async () => {
      for (let body = bodies.pop(); body; body = bodies.pop()) await send(server, body);
    }),
  );
  target(`uploads acknowledged, from ${SENDERS} senders`, rate(), { atLeast: 200 }, ' a second');
  while ((await server.get('/buckets?limit=1')).total < crashes + UPLOADS) await setTimeout(500);
  figure('acknowledged and processed', rate(), 'a second');
  agree('count of crashes', [String((await server.settled()).crashes)], [String(crashes + UPLOADS)]);
}

/** `database` is a PostgreSQL URL. */
async function measure(crashes: number, database?: string) {
  const folder = scratchFolder();
  const args = database ? ['--database', database] : [];
  const launch = () => launchServer({ cli: path.join(ROOT, 'dist/cli.js'), folder, args });
  console.log(
    `\nThe server on ${database ? 'PostgreSQL' : 'SQLite'}, with ${crashes.toLocaleString('en')} crashes`,
  );
  await (await launch()).stop();
  const sqlite = database ? undefined : new Sqlite(path.join(folder, 'data/crashscene.db'));
  sqlite?.pragma('synchronous = OFF');
  sqlite?.pragma('cache_size = -500000');
  await seed(crashes, (sql) => (database ? query(database, sql) : sqlite!.exec(sql)));
  await (database ? query(database, 'analyze') : sqlite!.close());

  const start = performance.now();
  const server = await launch();
  try {
    await server.get('/buckets');
    figure('first list after the start', performance.now() - start, 'ms');
    await postForm(`${server.url}/symbols?key=${server.token}`, [['symbol_file', APP_SYMBOLS, 'app.sym']]);
    await measureLists(server);
    await measureRegrouping(server);
    await measureUploads(server);
    const kilobytes = /VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${server.pid}/status`, 'utf8'))![1];
    figure('peak memory, without its workers', (Number(kilobytes) * 1024) / 1e6, 'MB');
  } finally {
    await server.stop();
  }
}

await measure(1_000_000);
tool('initdb');
const cluster = await startPostgres();
try {
  // Filling it takes far longer, and what the list reads is in the server's memory with either database.
  await measure(100_000, await cluster.createDatabase());
} finally {
  await cluster.stop();
}
