import { serialize } from 'bson';
import { zipSync } from 'fflate';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { expect, it } from 'vitest';
import { senderOf } from '../../src/server/intake/rate-limit';
import { buildMinidump } from '../support/minidump-builder';
import { scratchFolder } from '../support/scratch';
import { startTeamServer } from '../support/team-server';
import { appDump, post, postForm } from '../support/team-server-uploads';
import { built, ELF } from '../symbols/search/native-modules';
import { onEachDatabase } from './support/databases';

const filesUnder = (folder: string) =>
  fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => fs.statSync(path.join(folder, name)).isFile());

onEachDatabase('safety', (deploy) => {
  it('prints the first token once, and stores neither tokens nor ids nor unlisted annotations', async () => {
    const deployment = await deploy({
      env: { CRASHSCENE_TOKEN: undefined },
      config: { intake: { annotations: ['gpu-*', 'email', 'guid'] } },
    });
    const { intake, api, sql } = deployment;
    const printed = [...new Set([intake, api])].flatMap(
      ({ output }) => /only this once: (\S+)/.exec(output.stdout)?.[1] ?? [],
    );
    expect(printed).toHaveLength(1);
    const secrets = { guid: 'machine-of-ada', email: 'ada@example.test', password: 'hunter-two' };
    const id = await intake.sendDump(appDump(), { ...secrets, prod: 'Notes\0', 'gpu-vendor': 'Acme\0' });
    const { json: crash } = await api.call('GET', `/crashes/${id}`, undefined, printed[0]);
    expect(crash.annotations).toEqual([
      { name: 'guid', value: crash.user },
      { name: 'email', value: expect.stringMatching(/^[0-9a-f]{32}$/) },
      { name: 'gpu-vendor', value: 'Acme\0' },
    ]);
    const stored = JSON.stringify([
      await sql('select * from reports'),
      await sql('select * from tokens'),
      intake.output.stderr,
      api.output.stderr,
    ]);
    for (const secret of [...Object.values(secrets), printed[0]]) expect(stored).not.toContain(secret);

    const { api: later } = await deployment.restart();
    expect(later.output.stdout).toMatch(/^Crashscene is listening on http:\/\/127\.0\.0\.1:\d+\n$/);
    expect((await later.call('GET', '/buckets', undefined, printed[0])).status).toBe(200);
    for (const route of [
      '/',
      '/api/v1/openapi.json',
      '/api/v1/buckets',
      `/api/v1/buckets?key=${printed[0]}`,
      '/symbols/index2.txt',
    ]) {
      expect((await fetch(later.url + route)).status, route).toBe(401);
    }
  });
});

it('can require a key, which each kind of client is able to send', async () => {
  const { url, output, settled } = await startTeamServer({ env: { CRASHSCENE_INTAKE_KEY: 'open-sesame' } });
  const form = (route: string, headers = {}) =>
    postForm(url + route, [['upload_file_minidump', appDump(), 'a.dmp']], { headers });
  const whoopsie = (base: string) =>
    post(`${url}${base}/${'a'.repeat(128)}`, serialize({ ProblemType: 'Crash', Signal: '6' }));
  const statuses = async (...replies: Promise<{ status: number }>[]) =>
    (await Promise.all(replies)).map(({ status }) => status);
  expect(
    await statuses(
      form('/submit'),
      form('/submit?key=wrong'),
      whoopsie(''),
      post(`${url}/api/crash-reports/submit`, 'log'),
    ),
  ).toEqual([401, 401, 401, 401]);
  expect(
    await statuses(
      form('/submit?key=open-sesame'),
      form('/submit/key/open-sesame'),
      form('/submit', { authorization: 'Bearer open-sesame' }),
      whoopsie('/submit/key/open-sesame'),
    ),
  ).toEqual([200, 200, 200, 200]);
  expect(await settled()).toMatchObject({ crashes: 4 });
  expect(output.stderr).not.toMatch(/open-sesame|a{128}/);
});

it('limits the size and the unpacked size', async () => {
  const server = await startTeamServer({
    config: { intake: { maxMegabytes: 0.1, maxUnpackedMegabytes: 1 } },
  });
  const swollen = Buffer.concat([appDump(), Buffer.alloc(2 ** 21)]);
  const send = (file: Uint8Array, gzip = false) =>
    postForm(`${server.url}/submit`, [['upload_file_minidump', file, 'a.dmp']], { gzip });
  expect((await send(randomBytes(120_000))).text).toBe('413 The upload is larger than the limit of 0.1 MB.');
  expect((await send(randomBytes(120_000), true)).status).toBe(413);
  expect((await fetch(`${server.url}/submit`, { method: 'POST', body: 'x'.repeat(120_000) })).status).toBe(
    413,
  );
  expect((await send(swollen, true)).text).toBe('413 The unpacked upload is larger than the limit of 1 MB.');
  expect((await send(zipSync({ 'a.dmp': swollen }))).text).toBe(
    '413 The unpacked archive is larger than the limit of 1 MB.',
  );
  // A compressed file does not say what it holds, so it is the worker that stops.
  expect((await send(zlib.gzipSync(swollen))).status).toBe(200);
  expect(await server.settled()).toMatchObject({
    crashes: 0,
    set_aside: [{ reason: expect.stringContaining('unpacks to more') }],
  });
  expect(filesUnder(`${server.folder}/data/files`)).toHaveLength(1);
});

it('limits the rate of each sender, and believes a proxy only when told to', async () => {
  for (const [trustProxy, last] of [
    [false, 429],
    [true, 200],
  ] as const) {
    const { url } = await startTeamServer({ config: { intake: { perMinute: 0.01, trustProxy } } });
    const send = (chain: string) =>
      postForm(`${url}/submit`, [['upload_file_minidump', appDump(), 'a.dmp']], {
        headers: { 'x-forwarded-for': chain },
      });
    expect((await send('192.0.2.1')).status).toBe(200);
    expect(await send('192.0.2.9, 192.0.2.1')).toMatchObject({
      status: 429,
      headers: { 'retry-after': expect.stringMatching(/^\d+$/) },
    });
    expect((await send('192.0.2.2')).status).toBe(last);
  }
  expect(senderOf('2001:db8::1')).toBe(senderOf('2001:0db8:0:0:ffff::2'));
  expect(senderOf('2001:db8::1')).not.toBe(senderOf('2001:db8:0:1::1'));
  expect(senderOf('::ffff:192.0.2.1')).toBe('192.0.2.1');
});

it('lets no name in an upload decide a path', async () => {
  const server = await startTeamServer();
  const elsewhere = scratchFolder({ app: built('linux/app.debug') });
  const dump = buildMinidump({
    modules: [{ path: `${elsewhere}/app`, base: 0x40_0000, size: 0x5000, buildId: ELF.codeId }],
    threads: [{ registers: { rip: 0x40_0160, rsp: 0x9000 } }],
    exception: { code: 11 },
  });
  const id = await server.sendDump(dump, { prod: '../../product' }, [
    ['../../field', '<script>', '../../page.html'],
    ['absolute', 'text', `${elsewhere}/written`],
  ]);
  await server.settled();
  expect(await server.get(`/crashes/${id}`)).toMatchObject({ missing_symbols: ['app'] });
  expect(fs.readdirSync(elsewhere)).toEqual(['app']);
  expect(filesUnder(server.folder).filter((name) => /product|field|page|written/.test(name))).toEqual([]);
  const page = await fetch(`${server.url}/api/v1/crashes/${id}/files/1`, {
    headers: { authorization: `Bearer ${server.token}` },
  });
  expect(Object.fromEntries(page.headers)).toMatchObject({
    'content-type': 'application/octet-stream',
    'content-disposition': 'attachment; filename="page.html"',
  });
  if (process.platform !== 'win32') {
    for (const name of ['data', 'data/crashscene.db'])
      expect(fs.statSync(`${server.folder}/${name}`).mode & 0o077).toBe(0);
  }
});
