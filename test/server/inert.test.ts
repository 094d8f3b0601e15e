// What an upload says stays text in the server's log, its replies, its webhooks and the names of its files.
import fs from 'node:fs';
import { text as textOf } from 'node:stream/consumers';
import { expect, it, vi } from 'vitest';
import { ACTIVE, HOSTILE_TEXTS } from '../support/hostile-text';
import { serve } from '../support/loopback';
import { startTeamServer } from '../support/team-server';
import { APP_SYMBOLS, appDump, FORM_TYPE, formBody, post } from '../support/team-server-uploads';

const ALL = HOSTILE_TEXTS.join(' ');

it('keeps names, versions and annotations from acting anywhere', async () => {
  const messages: string[] = [];
  const hook = await serve({
    '/': (request, response) => void textOf(request).then((body) => (messages.push(body), response.end())),
  });
  const server = await startTeamServer({ config: { webhooks: [{ url: `${hook.url}/` }] } });
  const name = '@team\x9b\u202e`https://evil.example';
  await server.sendSymbols(APP_SYMBOLS.replace(' store', ` ${name}`).replace('C:\\src\\app.cpp', ALL));
  const id = await server.sendDump(appDump(), { prod: ALL, ver: HOSTILE_TEXTS[4], note: ALL });
  const sent = [];
  for (const text of HOSTILE_TEXTS) {
    const query = `name=${encodeURIComponent(text)}&product=${encodeURIComponent(text)}`;
    sent.push(await server.call('POST', `/crashes?${query}`, appDump()));
  }
  await server.settled();
  const [bucket] = (await server.get('/buckets')).buckets;
  const routes = [
    '/buckets',
    `/buckets/${bucket.id}`,
    `/buckets/${bucket.id}/crashes`,
    `/crashes/${id}`,
    '/overview',
    '/alerts',
  ];
  const replies = await Promise.all(
    [...routes, `/buckets?by=${encodeURIComponent(ALL)}`].map((route) => server.call('GET', route)),
  );
  const refusal = await post(`${server.url}/submit`, JSON.stringify({ report: '', version: [ALL] }), {
    'content-type': 'application/json',
  });
  expect(refusal).toMatchObject({ status: 400, headers: { 'x-content-type-options': 'nosniff' } });
  await vi.waitFor(() => expect(messages).not.toEqual([]), { timeout: 20_000 });

  expect(replies[3].json.annotations).toContainEqual({ name: 'note', value: ALL });
  for (const text of [...sent, ...replies].map(({ bytes }) => bytes.toString()))
    expect(text).not.toMatch(ACTIVE);
  for (const text of [refusal.text, server.output.stderr, ...messages]) expect(text).not.toMatch(ACTIVE);
  expect(JSON.parse(messages[0]).text).toMatch(/^`@\u200bteam[^`]*\/\u200b\/evil\.example` is new/);
  for (const line of server.output.stderr.trim().split('\n'))
    expect(JSON.parse(line)).toHaveProperty('event');
  const names = replies[2].json.crashes.flatMap(({ files }) => files.map((file) => file.name));
  expect(names).toContain('outside');
  expect(names.filter((each) => /[\\/:<>|\p{C}]|^[.-]/u.test(each))).toEqual([]);
  const stored = fs.readdirSync(`${server.folder}/data/files`, { recursive: true, encoding: 'utf8' });
  expect(stored.filter((each) => !/^[\da-f/\\-]+$/.test(each))).toEqual([]);
});

it('answers a form that goes on after its end, and keeps what came before', async () => {
  const server = await startTeamServer();
  const form = () =>
    formBody([
      ['prod', 'Notes'],
      ['upload_file_minidump', appDump(), 'a.dmp'],
    ]);
  const reply = await post(`${server.url}/submit`, Buffer.concat([form(), form()]), {
    'content-type': FORM_TYPE,
  });
  expect(reply.status).toBe(200);
  expect((await server.get(`/crashes/${reply.text}`)).files).toHaveLength(1);
});
