import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { parseAddress, tokenInEnvironment } from '../../../src/feeds/remote/access';
import { PrivateFolder } from '../../../src/io/private-folder';
import { redirectTo, serve } from '../../support/loopback';
import { scratchFolder } from '../../support/scratch';
import { SENTRY_TOKEN, startSentry } from '../../support/sentry-server';
import { feedOf, OPEN, query } from './support';

/** A service whose list has been loaded once. */
async function loaded() {
  const sentry = await startSentry([{ title: 'Crash', count: 3 }]);
  const folder = scratchFolder();
  const load = () => feedOf(sentry.source, SENTRY_TOKEN, folder).buckets(query(), OPEN);
  await load();
  const kept = fs
    .readdirSync(path.join(folder, 'replies-v1'))
    .map((name) => path.join(folder, 'replies-v1', name));
  const answer = (status: number, body: string, headers = {}) =>
    sentry.state.overrides.push((response) => response.writeHead(status, headers).end(body));
  return { sentry, load, kept, answer };
}

it('sits out a short rate limit', async () => {
  const { load, answer } = await loaded();
  answer(429, '{}', { 'retry-after': '1' });
  const start = Date.now();
  expect((await load()).stale).toBeUndefined();
  expect(Date.now() - start).toBeGreaterThanOrEqual(990);
});

it.each([429, 200])(
  'asks nothing more once a %i says that the limit is used up, even after a restart',
  async (status) => {
    const { sentry, load, answer } = await loaded();
    const reset = Math.round(Date.now() / 1000) + 600;
    answer(status, '{"id":"42","slug":"desktop"}', {
      'x-sentry-rate-limit-remaining': '0',
      'x-sentry-rate-limit-reset': reset,
    });
    const before = sentry.requests.length;
    for (const page of [await load(), await load()])
      expect(page).toMatchObject({
        items: [{ count: 3 }],
        stale: { cause: expect.stringContaining('rate limit') },
      });
    expect(sentry.requests.length).toBe(before + 1);
  },
);

it.each([
  [503, '{"detail":"Down for upgrade"}', 'answered 503: Down for upgrade.'],
  [200, '<html>Sign in to the Wi-Fi</html>', 'sent no JSON'],
])('shows what was kept in place of a %i with %s', async (status, body, cause) => {
  const { load, answer } = await loaded();
  answer(status, body);
  expect((await load()).stale.cause).toContain(cause);
});

it('hides neither a revoked token nor a wrong reply behind what was kept', async () => {
  const { load, answer } = await loaded();
  answer(401, '{}');
  await expect(load()).rejects.toThrow('did not accept the token');
  answer(200, '{"id":42}');
  await expect(load()).rejects.toThrow('"id" is wrong');
});

it('keeps no secret, and believes no copy that is damaged or of another version', async () => {
  const { sentry, load, kept } = await loaded();
  const texts = kept.map((file) => fs.readFileSync(file, 'utf8'));
  expect(texts.join()).not.toMatch(new RegExp(`${SENTRY_TOKEN}|project-secret`));
  if (process.platform !== 'win32') expect(fs.statSync(kept[0]).mode & 0o077).toBe(0);
  sentry.stop();
  for (const damage of [
    (text: string) => text.slice(0, -9),
    (text: string) => text.replace('"version":1', '"version":2'),
  ]) {
    kept.forEach((file, at) => fs.writeFileSync(file, damage(texts[at])));
    await expect(load()).rejects.toThrow('cannot be reached');
  }
});

it('gives no token to the host that a service redirects to', async () => {
  const other = await serve({});
  const service = await serve({}, redirectTo(`${other.url}/moved`));
  await expect(feedOf({ kind: 'socorro', url: service.url, product: 'A' }, 'secret').check()).rejects.toThrow(
    '404',
  );
  await expect(feedOf({ kind: 'team-server', url: service.url }, 'secret').check()).rejects.toThrow(
    'not the address',
  );
  expect(service.requests.map(({ headers }) => headers['auth-token'] ?? headers.authorization)).toEqual([
    'secret',
    'Bearer secret',
  ]);
  expect(JSON.stringify(other.requests.map(({ headers }) => headers))).not.toContain('secret');
});

it('uses a token in the environment only for the address that it is for', () => {
  const team = { CRASHSCENE_TOKEN: 't', CRASHSCENE_SERVER: 'https://crashes.example/' };
  const tokenFor = (kind, url: string, environment: object) =>
    tokenInEnvironment({ kind, url }, { ...environment });
  expect(tokenFor('team-server', 'https://crashes.example', team)).toBe('t');
  for (const url of [
    'http://crashes.example',
    'https://crashes.example.net',
    'https://crashes.example/other',
  ])
    expect(tokenFor('team-server', url, team)).toBeUndefined();
  expect(tokenFor('team-server', 'https://crashes.example', { CRASHSCENE_TOKEN: 't' })).toBeUndefined();
  expect(tokenFor('sentry', 'https://de.sentry.io', { SENTRY_AUTH_TOKEN: 's' })).toBe('s');
  expect(tokenFor('sentry', 'https://sentry.example', { SENTRY_AUTH_TOKEN: 's' })).toBeUndefined();
  expect(
    tokenFor('sentry', 'https://sentry.io', { SENTRY_AUTH_TOKEN: 's', SENTRY_URL: 'sentry.example' }),
  ).toBeUndefined();
});

it.each([
  [' crashes.example ', 'https://crashes.example'],
  ['localhost:8080', 'http://localhost:8080'],
  ['HTTP://Crashes.Example:80/submit?key=1', 'http://crashes.example'],
  ['https://tools.example/crashes/api/v1/', 'https://tools.example/crashes'],
  ['https://token:x@crashes.example', undefined],
  ['file:///etc', undefined],
  ['', undefined],
])('reads the address "%s"', (text, address) => expect(parseAddress(text)).toBe(address));

it('drops the oldest downloads past the bound, and leaves nothing of one that fails', async () => {
  const root = scratchFolder({ old: '123456' });
  fs.utimesSync(path.join(root, 'old'), 1, 1);
  const folder = new PrivateFolder(root, 10);
  await folder.write('new', ['123', '456']);
  function* cutOff() {
    yield 'part';
    throw new Error('cut');
  }
  await expect(folder.write('broken', cutOff())).rejects.toThrow('cut');
  expect(fs.readdirSync(root)).toEqual(['new']);
});
