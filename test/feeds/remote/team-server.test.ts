import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { sendCrash } from '../../../src/feeds/team-server/connection';
import { scratchFolder } from '../../support/scratch';
import { startTeamServer } from '../../support/team-server';
import { APP_SYMBOLS, appDump } from '../../support/team-server-uploads';
import { ALL, DAY, feedOf, opened, query } from './support';

async function start() {
  const server = await startTeamServer();
  await server.sendSymbols(APP_SYMBOLS);
  await server.sendDump(appDump(['store', 'main']), { prod: 'App', ver: '1.0', guid: 'ann' });
  await server.sendDump(appDump(['store', 'worker']), { prod: 'App', ver: '1.1', guid: 'bob' });
  await server.sendDump(appDump(['paint', 'main']), { prod: 'App', ver: '1.1', gpu: 'Voodoo' }, [
    ['log', 'the last words', '../../app.log'],
  ]);
  await server.settled();
  const source = { kind: 'team-server', url: server.url } as const;
  const folder = scratchFolder();
  return { server, source, folder, feed: feedOf(source, server.token, folder) };
}

it('groups, filters and pages on the server, and opens a crash with what came with it', async () => {
  const { feed, folder } = await start();
  const first = await feed.buckets(query(), { limit: 1 });
  expect(first).toMatchObject({ total: 2, stale: undefined });
  expect(first.items).toMatchObject([
    {
      title: 'store',
      count: 2,
      users: 2,
      location: { line: 10 },
      firstVersion: '1.0',
      triage: { status: 'new' },
    },
  ]);
  const second = await feed.buckets(query(), { limit: 1, cursor: first.next });
  expect(second).toMatchObject({ items: [{ title: 'paint' }], next: undefined });
  expect((await feed.buckets({ grouping: 'signature', filter: {} }, ALL)).total).toBe(3);
  expect(await feed.overview(query({ version: '1.0' }))).toMatchObject({ crashes: 1, openBuckets: 1 });
  const detail = await feed.bucket(query(), first.items[0].id);
  expect(detail.variants.map(({ frames }) => frames[1].function).sort()).toEqual(['main', 'worker']);
  expect(detail.variants.map(({ frames }) => frames[0].version).sort()).toEqual(['1.0', '1.1']);
  expect(detail.platforms).toEqual([{ name: 'Windows', count: 2 }]);
  expect(await feed.overview(query({ os: 'Windows' }))).toMatchObject({ crashes: 3 });
  expect(await feed.bucket(query(), 'gone')).toBeUndefined();
  expect(
    (await feed.crashLines(query(), 'app.cpp')).map(({ line, version }) => `${line} ${version}`).sort(),
  ).toEqual(['10 1.1', '40 1.1']);
  expect((await feed.alerts()).map(({ kind }) => kind)).toEqual(['new', 'new']);

  const [entry] = (await feed.crashes(query(), second.items[0].id, ALL)).items;
  const content = await feed.crashContent(entry.id);
  const { crash, readAttachment } = await opened(content);
  expect(crash).toMatchObject({ format: 'Minidump', product: 'App', version: '1.1' });
  expect(crash.annotations).toContainEqual({ name: 'gpu', value: 'Voodoo' });
  expect(Buffer.from(await readAttachment(0)).toString()).toBe('the last words');
  expect(fs.readdirSync(path.join(folder, 'crashes-v1'))).toEqual([
    expect.stringMatching(/^[\da-f]{16}\.crash$/),
  ]);
});

it("keeps a colleague's triage, and refuses only to overwrite the same field", async () => {
  const { feed, server, source } = await start();
  const colleague = feedOf(source, server.token);
  const [{ id }, other] = (await feed.buckets(query(), ALL)).items;
  await colleague.triage('top-frame', id, { assignee: 'cy' });
  await feed.triage('top-frame', id, {
    status: 'fix-shipped',
    fixedIn: '2.0',
    link: ['https://github.com/a/b/issues/3'],
  });
  await colleague.triage('top-frame', id, { hypothesis: 'a race' });
  await expect(feed.triage('top-frame', id, { hypothesis: 'a null' })).rejects.toThrow(
    'Someone else has just set the hypothesis to "a race", so "a null" was not saved.',
  );
  expect((await feed.bucket(query(), id)).triage).toEqual({
    status: 'fix-shipped',
    fixedIn: '2.0',
    assignee: 'cy',
    hypothesis: 'a race',
  });
  await feed.triage('top-frame', id, { hypothesis: 'a null' });
  await feed.recordIssues([{ link: 'https://github.com/a/b/issues/3', label: '#3', state: 'closed' }]);
  await colleague.refresh();
  expect(await colleague.bucket(query(), id)).toMatchObject({
    triage: { hypothesis: 'a null' },
    issues: [{ state: 'closed' }],
  });
  await feed.merge('top-frame', [other.id, id], id);
  expect((await feed.buckets(query(), ALL)).items.map(({ count }) => count)).toEqual([3]);
  await feed.unmerge('top-frame', id);
  expect((await feed.buckets(query(), ALL)).total).toBe(2);
});

it('refuses to overwrite what a refresh brought in while a field was being edited', async () => {
  const { feed, server, source } = await start();
  const [{ id, triage: seen }] = (await feed.buckets(query(), ALL)).items;
  await feedOf(source, server.token).triage('top-frame', id, { hypothesis: 'a race' });
  await feed.refresh();
  await feed.buckets(query(), ALL);
  await expect(feed.triage('top-frame', id, { hypothesis: 'a null' }, seen)).rejects.toThrow('"a race"');
  await feed.triage('top-frame', id, { assignee: 'cy' }, seen);
  expect((await feed.bucket(query(), id)).triage).toMatchObject({ hypothesis: 'a race', assignee: 'cy' });
});

it('stays readable offline after a restart, marked as stale, and loses no change silently', async () => {
  const { feed, server, source, folder } = await start();
  const pastWeek = (later = 0) => query({ from: Date.now() - 7 * DAY + later });
  const [store, paint] = (await feed.buckets(pastWeek(), ALL)).items;
  await feed.overview(pastWeek());
  await feed.bucket(pastWeek(), store.id);
  const [kept, notKept] = (await feed.crashes(pastWeek(), store.id, ALL)).items;
  await feed.crashContent(kept.id);
  await server.stop();

  const offline = feedOf(source, server.token, folder);
  const now = pastWeek(60_000);
  const page = await offline.buckets(now, { limit: 25 });
  expect(page.items).toEqual([store, paint]);
  expect(page.stale).toEqual({ since: expect.any(Number), cause: expect.stringContaining('refused') });
  expect(await offline.overview(now)).toMatchObject({ crashes: 3, stale: { since: expect.any(Number) } });
  expect((await offline.bucket(now, store.id)).variants).toHaveLength(2);
  expect(await offline.bucket(now, paint.id)).toMatchObject({ count: 1, variants: [] });
  expect((await opened(await offline.crashContent(kept.id))).crash.format).toBe('Minidump');
  await expect(offline.crashContent(notKept.id)).rejects.toThrow('cannot be reached');
  await expect(offline.triage('top-frame', store.id, { assignee: 'x' })).rejects.toThrow(
    'The change was not saved.',
  );

  await server.again({ args: ['--port', new URL(server.url).port] });
  await offline.refresh();
  expect((await offline.buckets(now, ALL)).stale).toBeUndefined();
});

it('sends a local dump once, and says what a token may not do', async () => {
  const { server, source, folder } = await start();
  const file = path.join(scratchFolder({ 'a b.dmp': appDump(['store', 'main']) }), 'a b.dmp');
  const access = { source, folder, token: server.token, environment: {} };
  expect(await sendCrash(access, file)).toMatchObject({ already_received: false, frequency: 2 });
  expect(await sendCrash(access, file)).toMatchObject({ already_received: true, frequency: 2 });

  const { token } = (await server.call('POST', '/tokens', { name: 'reader', scope: 'read' })).json;
  await expect(sendCrash({ ...access, token }, file)).rejects.toThrow('may only read');
  const reader = feedOf(source, token);
  const [{ id }] = (await reader.buckets(query(), ALL)).items;
  await expect(reader.triage('top-frame', id, { assignee: 'x' })).rejects.toThrow('may only read');
  expect((await feedOf(source, 'wrong').overview(query())).problems).toMatchObject([
    { message: expect.stringContaining('did not accept the token'), remedy: { command: 'enterRemoteToken' } },
  ]);
  await expect(feedOf({ ...source, url: `${source.url}/other` }, token).check()).rejects.toThrow(
    'is not the address of a Crashscene server',
  );
});
