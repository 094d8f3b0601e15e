import Ajv from 'ajv/dist/2020';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { runCli } from '../support/cli';
import { scratchFolder } from '../support/scratch';
import type { TeamServer } from '../support/team-server';
import type { Json } from '../support/team-server-process';
import { APP_ID, APP_SYMBOLS, appDump, post, type AppFunction } from '../support/team-server-uploads';
import { onEachDatabase } from './support/databases';

const DAY = 86_400_000;
const START = Date.UTC(2024, 2, 1);

const CRASHES: [stack: AppFunction[], day: number, version: string, user: string, product?: string][] = [
  [['store', 'main'], 0, '1.9', 'ada'],
  [['store', 'main'], 0, '1.10', 'ada'],
  [['store', 'worker'], 20, '1.10', 'bo'],
  [['load', 'main'], 1, '1.9', 'ada'],
  [['load', 'main'], 2, '1.9', 'bo'],
  [['load', 'main'], 3, '1.9', 'cy'],
  [['paint', 'main'], 19, '2.0', '', 'Draw'],
];

async function fill(server: TeamServer) {
  await server.sendSymbols(APP_SYMBOLS);
  const dumps = [];
  for (const [index, [stack, day, ver, guid, prod = 'Notes']] of CRASHES.entries()) {
    dumps.push(appDump(stack, { time: (START + day * DAY) / 1000 + 3600 + index }));
    await server.sendDump(dumps[index], { prod, ver, guid });
  }
  await server.settled();
  const ids: Record<string, string> = {};
  for (const { title, id } of (await server.get('/buckets')).buckets) ids[title] = id;
  return { ids, dumps };
}

const brief = ({ buckets }: Json) =>
  buckets.map(({ title, count, users }: Json) => `${title} ${count} ${users}`);

onEachDatabase('the API', (deploy) => {
  it('lists, filters and pages buckets and their crashes', async () => {
    const { intake, api } = await deploy();
    const { ids, dumps } = await fill(intake);
    const list = async (query: string) => brief(await api.get(`/buckets?${query}`));
    expect(await api.get('/buckets')).toMatchObject({ total: 7, bucket_count: 3, next: null });
    expect(await list('')).toEqual(['load 3 3', 'store 3 2', 'paint 1 null']);
    expect(await list('by=signature')).toEqual([
      'load 3 3',
      'store ← main 2 1',
      'store ← worker 1 1',
      'paint 1 null',
    ]);
    expect(await list('version=1.10')).toEqual(['store 2 2']);
    expect(await list('product=Draw&os=Windows+NT')).toEqual(['paint 1 null']);
    expect(await list('os=Linux')).toEqual([]);
    expect(await list('text=WORKER+app.cpp')).toEqual(['store 3 2']);
    expect(await list(`from=2024-03-03&to=${START + 20 * DAY}`)).toEqual(['load 2 2', 'paint 1 null']);
    expect((await api.get('/buckets?by=similar')).total).toBe(7);

    expect(await api.get(`/buckets/${ids.store}`)).toMatchObject({
      top_frame: 'store',
      file: 'C:\\src\\app.cpp',
      line: 10,
      first_seen: '2024-03-01T01:00:00.000Z',
      last_seen: '2024-03-21T01:00:02.000Z',
      first_version: '1.9',
      last_version: '1.10',
      trend: 'stable',
      days: [
        { day: '2024-03-01', count: 2 },
        { day: '2024-03-21', count: 1 },
      ],
      versions: [
        { name: '1.10', count: 2 },
        { name: '1.9', count: 1 },
      ],
      platforms: [{ name: 'Windows NT', count: 3 }],
      variants: [{ count: 2, frames: [{ function: 'store' }, { function: 'main', line: 50 }] }, { count: 1 }],
    });
    expect(await api.get('/overview?product=Notes')).toMatchObject({
      crashes: 6,
      users: 3,
      open_buckets: 2,
      choices: {
        product: [
          { name: 'Notes', count: 6 },
          { name: 'Draw', count: 1 },
        ],
      },
    });
    expect((await api.get('/alerts')).alerts).toMatchObject([{ kind: 'new', bucket_id: ids.paint }]);
    expect((await api.get('/lines?file=App.cpp&version=1.10')).lines).toMatchObject([
      { line: 10, count: 2, bucket: { id: ids.store } },
    ]);

    // The command line makes the same buckets of the same files.
    const folder = scratchFolder({
      'app.sym': APP_SYMBOLS,
      ...Object.fromEntries(dumps.map((dump, at) => [`in/${at}.dmp`, dump])),
    });
    const same = ({ buckets }: Json) =>
      buckets
        .map(({ id, title, count, first_seen, last_seen, trend }: Json) => [
          id,
          title,
          count,
          first_seen,
          last_seen,
          trend,
        ])
        .sort();
    const local = runCli(folder, ['group', 'in', '--symbols', 'app.sym', '--by', 'signature', '--json']);
    expect(same(await api.get('/buckets?by=signature'))).toEqual(same(JSON.parse(local.stdout)));

    const crashes = await api.get(`/buckets/${ids.load}/crashes?limit=2`);
    const rest = await intake.get(`/buckets/${ids.load}/crashes?limit=2&cursor=${crashes.next}`);
    expect([...crashes.crashes, ...rest.crashes].map(({ time }) => time.slice(0, 10))).toEqual([
      '2024-03-04',
      '2024-03-03',
      '2024-03-02',
    ]);
    expect(rest).toMatchObject({ total: 3, next: null });

    // A bucket that overtakes the others between two pages is still listed, and once.
    const first = await api.get('/buckets?limit=2');
    for (const guid of ['d', 'e', 'f', 'g']) await intake.sendDump(appDump(['paint']), { guid });
    await api.settled();
    expect([...brief(first), ...brief(await intake.get(`/buckets?limit=2&cursor=${first.next}`))]).toEqual([
      'load 3 3',
      'store 3 2',
      'paint 1 null',
    ]);
    expect((await list(''))[0]).toBe('paint 5 4');

    for (const query of ['by=color', 'limit=0', 'cursor=nonsense', 'from=yesterday', 'to=2024-13-45']) {
      expect((await api.call('GET', `/buckets?${query}`)).status, query).toBe(400);
    }
    for (const route of [
      '/buckets/none',
      `/buckets/${ids.load}?version=2.0`,
      '/crashes/%00',
      '/crashes/a/files/0',
      '/nothing',
    ]) {
      expect((await api.call('GET', route)).status, route).toBe(404);
    }
  });

  it('keeps triage, links and merges, and detects conflicts', async () => {
    const deployment = await deploy({ team: { repository: 'acme/notes' } });
    const { intake, api } = deployment;
    const { ids } = await fill(intake);
    const change = (server: TeamServer, id: string, body: object) =>
      server.call('PATCH', `/buckets/${id}/triage`, body);

    const rivals = await Promise.all(
      ['ada', 'bo', 'cy', 'di'].map((assignee, at) =>
        change(at % 2 ? api : intake, ids.load, { revision: 0, status: 'investigating', assignee }),
      ),
    );
    expect(rivals.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
    const winner = rivals.find(({ status }) => status === 200)!.json;
    expect(rivals.find(({ status }) => status === 409)!.json.bucket).toMatchObject({
      assignee: winner.assignee,
      revision: winner.revision,
    });

    const both = await Promise.all([
      change(api, ids.load, {
        revision: winner.revision,
        status: 'fix-shipped',
        fixed_in: '1.10',
        assignee: '',
      }),
      change(intake, ids.store, { revision: 0, link: ['12'], hypothesis: 'a stale slot' }),
    ]);
    expect(both.map(({ json }) => json)).toMatchObject([
      { closed: true, assignee: null, regressed_in: null },
      { closed: false, issues: [{ label: '#12', url: 'https://github.com/acme/notes/issues/12' }] },
    ]);
    expect((await change(api, ids.paint, { revision: 0, link: ['javascript:alert(1)'] })).status).toBe(400);
    expect((await change(api, ids.paint, { status: 'wont-fix' })).json.error).toBe(
      'In the request, "revision" is missing.',
    );
    expect(brief(await api.get('/buckets'))).toEqual(['store 3 2', 'paint 1 null', 'load 3 3']);
    expect(brief(await api.get('/buckets?text=stale'))).toEqual(['store 3 2']);

    await api.call('PUT', '/issues', { issues: [{ link: '#12', state: 'closed', title: 'Stale slot' }] });
    await intake.sendDump(appDump(['load', 'main']), { ver: '1.11' });
    await api.settled();
    expect((await intake.get('/buckets?closed=true')).buckets).toMatchObject([
      { id: ids.store, issues: [{ title: 'Stale slot' }] },
    ]);
    expect(await api.get(`/buckets/${ids.load}`)).toMatchObject({ regressed_in: '1.11', closed: false });

    expect(
      (await api.call('POST', `/buckets/${ids.store}/merge`, { buckets: [ids.paint] })).json,
    ).toMatchObject({ count: 4 });
    const { api: later } = await deployment.restart();
    expect(await later.get(`/buckets/${ids.store}`)).toMatchObject({
      count: 4,
      hypothesis: 'a stale slot',
      merged: [{ title: 'paint' }],
    });
    expect((await later.call('DELETE', `/buckets/${ids.store}/merge`)).json).toMatchObject({ count: 3 });
  });

  it('replies as its OpenAPI description says, in every operation, and only to a fitting token', async () => {
    const { intake, api } = await deploy();
    const { ids } = await fill(intake);
    await post(`${intake.url}/submit`, '%PDF-1.4');
    const description = await api.get('/openapi.json');
    const reader = (await api.call('POST', '/tokens', { name: 'reader', scope: 'read' })).json;
    // Closed objects, so that a field which is sent but not described fails too.
    const closed = JSON.parse(JSON.stringify(description), (_, value) =>
      value?.properties && value.type === 'object' ? { additionalProperties: false, ...value } : value,
    );
    const ajv = new Ajv({ strict: false, validateFormats: false });
    const untested = new Set(
      Object.values<Json>(closed.paths).flatMap((path) =>
        Object.values<Json>(path).map((it) => it.operationId),
      ),
    );

    async function check(method: string, route: string, status: number, body?: object) {
      const url = new URL(route.startsWith('/') ? route : `/api/v1/${route}`, api.url);
      const template = Object.keys(closed.paths).find((path) =>
        new RegExp(`^${path.replace(/\{\w+\}/g, '[^/]+')}$`).test(url.pathname),
      )!;
      const operation = closed.paths[template][method.toLowerCase()];
      const send = (token: string) =>
        fetch(url, {
          method,
          headers: { authorization: `Bearer ${token}` },
          body: body instanceof Buffer ? body : JSON.stringify(body),
        });
      const expectFits = (schema: object, value: unknown) =>
        expect(
          ajv.validate({ ...schema, components: closed.components }, value) || ajv.errorsText(),
          route,
        ).toBe(true);
      const [scope] = operation.security[0]?.token ?? [];
      if (scope) expect((await send('unknown')).status, route).toBe(401);
      if (scope === 'write') expect((await send(reader.token)).status, route).toBe(403);
      for (const name of url.searchParams.keys())
        expect(operation.parameters.map((it: Json) => it.name)).toContain(name);
      if (body && !(body instanceof Buffer))
        expectFits(operation.requestBody.content['application/json'].schema, body);

      const response = await send(scope === 'read' ? reader.token : api.token);
      expect(response.status, route).toBe(status);
      untested.delete(operation.operationId);
      const { content } = operation.responses[status] ?? (status >= 400 && operation.responses.default);
      const type = response.headers.get('content-type')?.split(';')[0];
      expect(Object.keys(content ?? {}), route).toEqual(status === 204 ? [] : expect.arrayContaining([type]));
      const json = type === 'application/json' ? await response.json() : void (await response.arrayBuffer());
      if (json) expectFits(content[type!].schema, json);
      return json;
    }

    const bucket = `buckets/${ids.store}`;
    await check('GET', '/health', 200);
    await check('POST', '/submit?product=Notes', 201, appDump());
    await check('GET', `/symbols/app.pdb/${APP_ID}/app.sym`, 200);
    await check('PATCH', `${bucket}/triage`, 200, {
      revision: 0,
      status: 'fix-shipped',
      fixed_in: '1.0',
      link: ['#4'],
    });
    await check('PATCH', `${bucket}/triage`, 409, { revision: 0, status: 'new' });
    await check('PUT', 'issues', 204, { issues: [{ link: '#4', state: 'open' }] });
    await check('POST', `${bucket}/merge`, 200, { buckets: [ids.paint] });
    for (const route of [
      'session',
      'tokens',
      'buckets?limit=1&by=similar',
      bucket,
      'overview',
      'alerts',
      'lines?file=app.cpp',
    ])
      await check('GET', route, 200);
    await check('DELETE', `${bucket}/merge`, 200);
    await check('GET', 'buckets/none', 404);
    const [{ id, files }] = (await check('GET', `${bucket}/crashes`, 200)).crashes;
    await check('GET', `crashes/${id}`, 200);
    await check('GET', files[0].path, 200);
    await check('POST', `crashes/${id}/reprocess`, 204);
    await check('POST', 'crashes?name=a.dmp', 201, appDump());
    await api.settled();
    await check('DELETE', `crashes/${id}/files`, 204);
    await check('GET', files[0].path, 404);
    const symbols = fs.readFileSync(new URL('../fixtures/search/windows/app.pdb', import.meta.url));
    const sha256 = createHash('sha256').update(symbols).digest('hex');
    await check('PUT', `symbols/${sha256}?name=app.pdb`, 200, symbols);
    await check('GET', `symbols/${sha256}`, 200);
    await check('POST', 'tokens', 201, { name: 'build', scope: 'write' });
    await check('DELETE', `tokens/${reader.id}`, 204);
    expect([...untested]).toEqual([]);
    expect((await intake.call('GET', '/buckets', undefined, reader.token)).status).toBe(401);
  });
});
