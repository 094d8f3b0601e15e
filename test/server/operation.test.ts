import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { CLI, runCli } from '../support/cli';
import { serve } from '../support/loopback';
import { scratchFolder } from '../support/scratch';
import { startTeamServer } from '../support/team-server';
import { launchServer, type Json } from '../support/team-server-process';
import { APP_SYMBOLS, appDump, FORM_TYPE, formBody, post } from '../support/team-server-uploads';
import { describeWithTools } from '../support/tools';
import { onEachDatabase } from './support/databases';

const DAY = 86_400_000;
const PATIENTLY = { timeout: 60_000 };
const LOG = 'java.lang.IllegalStateException: no slot\n\tat acme.Slots.put(Slots.java:12)\n';

onEachDatabase('a running server', (deploy) => {
  it('announces new buckets, spikes and regressions once, and tries again after a failure', async () => {
    const messages: Json[] = [];
    const hook = await serve({
      '/hook': async (request, response) => {
        const message = JSON.parse(await text(request));
        if (hook.requests.length > 1) messages.push(message);
        response.writeHead(hook.requests.length > 1 ? 200 : 500).end();
      },
    });
    const { intake, api } = await deploy({ config: { webhooks: [{ url: `${hook.url}/hook` }] } });
    await api.sendSymbols(APP_SYMBOLS.replace('0 store', '0 operator<&>'));
    await intake.sendDump(appDump(['store'], { time: Math.floor((Date.now() - 10 * DAY) / 1000) }), {
      ver: '1.0',
    });
    await expect.poll(() => messages, PATIENTLY).toHaveLength(1);
    const [{ text: first, crashscene }] = messages;
    expect(first).toMatch(/^`operator&lt;[^<>]*` is new \(1 crash in bucket [0-9a-f]{16}\)$/);

    await api.call('PATCH', `/buckets/${crashscene.bucket_id}/triage?by=signature`, {
      revision: 0,
      status: 'fix-shipped',
      fixed_in: '1.1',
    });
    for (let count = 0; count < 8; count++)
      await (count % 2 ? api : intake).sendDump(appDump(['store']), { ver: '1.1' });
    await api.settled();
    await intake.sendDump(appDump(['load']));
    const kinds = () => messages.map((message) => message.crashscene.kind).sort();
    await expect.poll(kinds, PATIENTLY).toEqual(['new', 'new', 'regression', 'spike']);
    expect(messages.map((message) => message.text).join()).toContain('crashed in 1.1, after its fix in 1.1');
  });

  it('drops files by age and by size, and keeps the counts', async () => {
    let deployment = await deploy();
    const ids: string[] = [];
    for (let count = 0; count < 4; count++) {
      ids.push(
        await deployment.intake.sendDump(appDump(), { note: 'kept' }, [
          ['log', 'x'.repeat(400_000), 'log.txt'],
        ]),
      );
    }
    await deployment.api.settled();
    const withFiles = () =>
      Promise.all(ids.map(async (id) => (await deployment.api.get(`/crashes/${id}`)).files.length > 0));
    await deployment.sql(`update files set received = received - ${91 * DAY} where report_id = '${ids[0]}'`);
    deployment = await deployment.restart();
    await expect.poll(withFiles, PATIENTLY).toEqual([false, true, true, true]);
    deployment = await deployment.restart({ config: { retention: { maxMegabytes: 1 } } });
    await expect.poll(withFiles, PATIENTLY).toEqual([false, false, true, true]);
    expect(await deployment.api.get(`/crashes/${ids[1]}`)).toMatchObject({
      state: 'processed',
      annotations: [],
    });
    expect(await deployment.api.get('/overview')).toMatchObject({ crashes: 4 });
    const folder = `${deployment.intake.folder}/data/files`;
    const onDisk = fs.existsSync(folder)
      ? fs.readdirSync(folder, { recursive: true }).filter((name) => name.length > 36)
      : [];
    expect([...onDisk, ...(await deployment.sql('select distinct file_id from file_chunks'))]).toHaveLength(
      4,
    );
  });

  it('sets aside a report that runs past a limit, and can process it again', async () => {
    const silent = await serve({}, () => {});
    let deployment = await deploy({ config: { processing: { maxSeconds: 0.5, symbols: [silent.url] } } });
    const id = await deployment.intake.sendDump(appDump());
    expect(await deployment.api.settled()).toMatchObject({
      crashes: 0,
      set_aside: [{ id, reason: expect.stringContaining('longer than the 0.5 s') }],
    });

    deployment = await deployment.restart({ config: {} });
    await deployment.api.call('POST', `/crashes/${id}/reprocess`);
    expect(await deployment.api.settled()).toMatchObject({ crashes: 1, set_aside_count: 0 });
  });

  it('regroups when the rules change, keeping triage, also where the files are gone', async () => {
    const deployment = await deploy();
    const { intake, api } = deployment;
    await api.sendSymbols(APP_SYMBOLS);
    const ids = [
      await intake.sendDump(appDump(['store', 'parse'])),
      await intake.sendDump(appDump(['store', 'paint'])),
    ];
    await api.settled();
    await api.call('DELETE', `/crashes/${ids[1]}/files`);
    const { bucket_id: bucket } = await api.get(`/crashes/${ids[0]}`);
    await api.call('PATCH', `/buckets/${bucket}/triage`, { revision: 0, assignee: 'ada' });
    const { api: later } = await deployment.restart({
      team: { frameRules: [{ action: 'skip', function: 'store' }] },
    });
    await later.settled();
    const { buckets } = await later.get('/buckets');
    expect(buckets.map(({ title, count }: Json) => [title, count]).sort()).toEqual([
      ['paint', 1],
      ['parse', 1],
    ]);
    expect(buckets.find(({ title }: Json) => title === 'parse').assignee).toBe('ada');
  });

  it('refuses a database from a newer version', async () => {
    const deployment = await deploy();
    await deployment.sql('insert into schema_versions select max(version) + 1 from schema_versions');
    await expect(deployment.restart()).rejects.toThrow(
      /ended with 1: crashscene: .* needs a newer Crashscene\n$/,
    );
  });
});

it('sets aside a report that needs too much memory', async () => {
  const server = await startTeamServer({ config: { processing: { maxMegabytes: 20 } } });
  await server.sendDump(appDump());
  expect((await server.settled()).set_aside).toMatchObject([
    { reason: expect.stringContaining('20 MB of memory') },
  ]);
});

describeWithTools('a report that kills its worker', ['ps'], () => {
  it('is tried twice, and does not stop the others', async () => {
    const symbols = await serve({}, () => {
      const worker = execFileSync('ps', ['-o', 'pid=', '--ppid', String(server.pid)], { encoding: 'utf8' });
      process.kill(Number(worker), 'SIGKILL');
    });
    const server = await startTeamServer({ config: { processing: { workers: 1, symbols: [symbols.url] } } });
    await server.sendDump(appDump());
    await post(`${server.url}/submit`, LOG);
    expect(await server.settled()).toMatchObject({
      crashes: 1,
      set_aside: [{ reason: 'its worker ended with SIGKILL' }],
    });
    expect(symbols.requests).toHaveLength(2);
  });
});

it.runIf(process.platform !== 'win32')('finishes an upload when told to stop, and logs in JSON', async () => {
  const server = await startTeamServer();
  expect(await (await fetch(`${server.url}/health`)).json()).toEqual({ status: 'ok', problem: null });
  const request = http.request(`${server.url}/submit`, {
    method: 'POST',
    headers: { 'content-type': FORM_TYPE, expect: '100-continue' },
  });
  await once(request, 'continue');
  const stopped = server.stop();
  await expect.poll(() => server.output.stderr, PATIENTLY).toContain('"stopping"');
  request.end(formBody([['upload_file_minidump', appDump(), 'a.dmp']]));
  const id = await text((await once(request, 'response'))[0]);
  expect(await stopped).toBe(0);
  const lines = server.output.stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines.map(({ event }) => event)).toEqual([
    'started',
    'stopping',
    'report-received',
    'request',
    'stopped',
  ]);
  expect(lines[3]).toMatchObject({ level: 'info', method: 'POST', route: '/submit', status: 200 });
  const later = await server.again();
  await later.settled();
  expect(await later.get(`/crashes/${id}`)).toMatchObject({ state: 'processed' });
});

it('sweeps away a file that no report names, and only that', async () => {
  const server = await startTeamServer();
  const id = await server.sendDump(appDump());
  await server.stop();
  const files = `${server.folder}/data/files`;
  const [named] = fs
    .readdirSync(files, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.length > 36);
  const orphan = path.join(files, named, '../orphan');
  fs.writeFileSync(orphan, 'left by a crash');
  const clock = scratchFolder({ 'later.js': `const now = Date.now; Date.now = () => now() + ${DAY};` });
  const later = await server.again({
    env: { NODE_OPTIONS: `--require ${JSON.stringify(`${clock}/later.js`)}` },
  });
  await expect.poll(() => fs.existsSync(orphan), PATIENTLY).toBe(false);
  expect((await later.call('GET', `/crashes/${id}/files/0`)).status).toBe(200);
});

it('says in one line why it cannot start', async () => {
  const { port, stop } = await serve({});
  const failure = (files: Record<string, string>, ...args: string[]) => {
    const { status, stderr } = runCli(scratchFolder(files), ['serve', '--port', String(port), ...args]);
    expect(stderr).toMatch(/^crashscene: [^\n]+\n$/);
    return `${status} ${stderr}`;
  };
  const config = (json: string) => ({ 'crashscene-data/server.json': json });
  expect(failure({})).toMatch(/^1 .*another program uses that port/);
  expect(failure(config('{ "intake": { "maxMegabyte": 1 } }'))).toMatch(
    /^1 .*server\.json: "intake.maxMegabyte" is not known/,
  );
  expect(failure(config('{\n "intake" 1 }'))).toContain('line 2 is not valid JSON');
  expect(failure(config('{ "products": { "Game": { "strictTemplates": true } } }'))).toContain(
    'there are no templates',
  );
  expect(failure({ 'crashscene-data/crashscene.db': 'some other file'.repeat(100) })).toContain(
    'crashscene.db: file is not a database',
  );
  expect(failure({}, '--database', 'mysql://host')).toMatch(/^2 /);
  stop();
  expect(failure({}, '--database', `postgres://ada:secret@127.0.0.1:${port}/team`)).toMatch(
    /^1 crashscene: postgres:\/\/127\.0\.0\.1:\d+\/team: .*ECONNREFUSED/,
  );

  const alone = scratchFolder(
    Object.fromEntries(
      fs
        .readdirSync(path.dirname(CLI))
        .filter((name) => name.endsWith('.js'))
        .map((name) => [name, fs.readFileSync(path.join(CLI, '..', name))]),
    ),
  );
  await expect(launchServer({ cli: `${alone}/cli.js`, folder: alone })).rejects.toThrow(
    /npm install --omit=dev better-sqlite3@12.*--database/,
  );
});
