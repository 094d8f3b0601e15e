import fs from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { DebugId } from '../../../src/model/debug-id';
import type { DownloadEvent } from '../../../src/symbols/search/symbol-search';
import { cabinetOf } from '../../support/cabinet-builder';
import { redirectTo, serve, type Routes } from '../../support/loopback';
import { scratchFolder } from '../../support/scratch';
import { APP, ID, load, OTHER_ID, searchIn, sym } from '../search/support';

const SYM = `/app.pdb/${ID}/app.sym`;
const POINTER = `/app.pdb/${ID}/file.ptr`;

const filesIn = (folder: string) =>
  fs
    .readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && /symbols/.test(entry.parentPath.slice(folder.length)))
    .map((entry) => entry.name);

describe('symbol servers', () => {
  // Files are told by their content, so a .sym can stand in at any path.
  it.each<[string, Routes]>([
    ["Breakpad's layout", { [SYM]: sym() }],
    ["SymSrv's layout", { [`/app.pdb/${ID}/app.pdb`]: sym() }],
    ['lower-case keys', { [`/app.pdb/${ID.toLowerCase()}/app.pdb`]: sym() }],
    ['two tiers', { '/index2.txt': '', [`/ap/app.pdb/${ID}/app.pdb`]: sym() }],
    ['an MSZIP cabinet', { [`/app.pdb/${ID}/app.pd_`]: cabinetOf('app.pdb', Buffer.from(sym())) }],
    ['an LZX cabinet', { [`/app.pdb/${ID}/app.pd_`]: cabinetOf('app.pdb', Buffer.from(sym()), 'lzx') }],
    ['a redirect to a gzipped file', { [SYM]: redirectTo('/blob'), '/blob': gzipSync(sym()) }],
  ])('downloads from %s', async (_, routes) => {
    const { url } = await serve(routes);
    expect(await load(searchIn([url]))).toMatchObject({
      state: 'loaded',
      function: 'main',
      searched: [url],
      refused: [],
    });
  });

  it('asks nobody when this machine has the file, and uses the cache afterwards', async () => {
    const { url, requests } = await serve({ [SYM]: sym() });
    const cacheFolder = scratchFolder();
    await load(searchIn([url, scratchFolder({ renamed: sym() })], { cacheFolder }));
    expect(requests).toEqual([]);
    await load(searchIn([url], { cacheFolder }));
    requests.length = 0;
    expect((await load(searchIn([url], { cacheFolder }))).function).toBe('main');
    expect(requests).toEqual([]);
  });

  it('honours _NT_SYMBOL_PATH: its folders, then its servers', async () => {
    const { url } = await serve({ [`/sym/app.pdb/${ID}/app.pdb`]: sym(ID, 'remote') });
    const store = scratchFolder({
      [`app.pdb/${OTHER_ID}/app.pd_`]: cabinetOf('app.pdb', Buffer.from(sym(OTHER_ID, 'local'))),
    });
    const search = searchIn([], { environment: { _NT_SYMBOL_PATH: `cache*;SRV*${store}*${url}/sym/` } });
    expect((await load(search)).function).toBe('remote');
    expect((await load(search, { ...APP, debugId: DebugId.parse(OTHER_ID) })).function).toBe('local');
  });

  it("keeps an address's password and token for the server, and out of the report", async () => {
    const { url, port, requests } = await serve({ [SYM]: sym() });
    const events: DownloadEvent[] = [];
    const search = searchIn([`http://me:secret@127.0.0.1:${port}?sig=secret`], {
      onDownload: (event) => events.push(event),
    });
    const report = await load(search);
    expect(requests.at(-1)).toMatchObject({
      url: `${SYM}?sig=secret`,
      headers: { authorization: `Basic ${btoa('me:secret')}` },
    });
    expect(report.searched).toEqual([url]);
    const size = sym().length;
    expect(events.at(-1)).toEqual({
      url: url + SYM,
      module: 'app.exe',
      state: 'done',
      received: size,
      total: size,
    });
  });

  it.each([
    [sym(OTHER_ID), `is from another build: its id is ${OTHER_ID}, the dump needs ${ID}`],
    ['<html>Sign in</html>', 'is not a symbol file that Crashscene can read'],
    [gzipSync(sym()).subarray(0, -9), 'is damaged: its compressed data is cut off or altered'],
  ])('keeps a wrong download out of the cache (%#)', async (content, reason) => {
    const { url } = await serve({ [SYM]: content });
    const cacheFolder = scratchFolder();
    for (const search of [searchIn([url], { cacheFolder }), searchIn([url], { cacheFolder })]) {
      expect(await load(search)).toMatchObject({ state: 'missing', refused: [{ file: url + SYM, reason }] });
    }
    expect(filesIn(cacheFolder)).toEqual([]);
  });

  it.each([
    [200, 'it answered with a web page, perhaps to sign in'],
    [403, 'it answered "forbidden"'],
  ])('says once that a server answers everything with a page of status %i', async (status, remark) => {
    const { url } = await serve({}, (_, response) =>
      response.writeHead(status, { 'Content-Type': 'text/html' }).end('<html>'),
    );
    expect(await load(searchIn([url]))).toMatchObject({ searched: [`${url} (${remark})`], refused: [] });
  });

  it('remembers misses for a while', async () => {
    const routes: Routes = {};
    const { url, requests } = await serve(routes);
    const cacheFolder = scratchFolder();
    await load(searchIn([url], { cacheFolder }));
    routes[SYM] = sym();
    requests.length = 0;
    expect((await load(searchIn([url], { cacheFolder }))).state).toBe('missing');
    expect(requests).toEqual([]);
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 11 * 60_000);
    onTestFinished(() => clock.mockRestore());
    expect((await load(searchIn([url], { cacheFolder }))).state).toBe('loaded');
  });

  it('tries a busy server again', async () => {
    let calls = 0;
    const { url } = await serve({
      [SYM]: (_, response) => response.writeHead(calls++ ? 200 : 503).end(sym()),
    });
    expect((await load(searchIn([url]))).state).toBe('loaded');
  });

  it('reports a failing server, leaves it alone, and goes on to the next', async () => {
    const locked = await serve({}, (_, response) => response.writeHead(401).end());
    const good = await serve({ [SYM]: sym() });
    const search = searchIn([locked.url, 'http://', good.url]);
    const { state, refused } = await load(search);
    expect(state).toBe('loaded');
    expect(refused.map(({ kind, reason }) => `${kind}: ${reason}`)).toEqual([
      'unreachable: is not a valid address',
      expect.stringMatching(/^unreachable: could not be used: it answered with status 401/),
    ]);
    await load(search, { ...APP, debugId: DebugId.parse(OTHER_ID) });
    expect(locked.requests).toHaveLength(1);
  });

  it('keeps nothing of a cut-off download, and does not count it as a miss', async () => {
    const routes: Routes = {
      [SYM]: (_, response) =>
        response.writeHead(200, { 'Content-Length': 999 }).write(sym(), () => response.destroy()),
    };
    const { url } = await serve(routes);
    const cacheFolder = scratchFolder();
    expect((await load(searchIn([url], { cacheFolder }))).refused[0].reason).toMatch(/connection was cut/);
    expect(filesIn(cacheFolder)).toEqual([]);
    routes[SYM] = sym();
    expect((await load(searchIn([url], { cacheFolder }))).state).toBe('loaded');
  });

  it('cancels a download, finishes the load, and resumes when the server is chosen again', async () => {
    const routes: Routes = { [SYM]: (_, response) => response.write(sym()) };
    const { url } = await serve(routes);
    const cacheFolder = scratchFolder();
    const states: string[] = [];
    const onDownload = ({ state }: DownloadEvent) => states.push(state) === 1 && search.cancelDownloads();
    const search = searchIn([url], { cacheFolder, onDownload });
    expect((await load(search)).refused).toMatchObject([
      { file: url, reason: expect.stringMatching(/cancelled/) },
    ]);
    expect([states, filesIn(cacheFolder)]).toEqual([['progress', 'failed'], []]);
    routes[SYM] = sym();
    search.addPlace(url);
    expect((await load(search)).state).toBe('loaded');
  });

  it("keeps the dump's names inside the server's path and the cache", async () => {
    const { url, paths } = await serve({}, (request, response) =>
      response.writeHead(request.url!.endsWith('.txt') ? 404 : 200).end(sym()),
    );
    for (const name of ['..', '../../x', '%2e%2e', 'a?b#c', 'a#b c', '\ud800', 'CON']) {
      const top = scratchFolder();
      await load(searchIn([`${url}/store`], { cacheFolder: join(top, 'a/b') }), {
        ...APP,
        name,
        debugFile: name,
      });
      expect(fs.readdirSync(top, { recursive: true }).filter((path) => !/^a($|.b)/.test(`${path}`))).toEqual(
        [],
      );
    }
    expect(paths()).toContain(`/store/a%23b%20c.pdb/${ID}/a%23b%20c.pdb`);
    expect(paths().filter((path) => !path.startsWith('/store/') || /\.\.\/|[?#]/.test(path))).toEqual([]);
  });

  it('drops what was used longest ago from a full cache, indexes too, and nothing else', async () => {
    const index = `indexes/${'a'.repeat(40)}`;
    const bulk = Buffer.alloc(100_000);
    const cacheFolder = scratchFolder({
      'symbols-v1/1/old': bulk,
      'symbols-v1/2/recent': bulk,
      [index]: bulk,
      mine: bulk,
    });
    for (const path of ['symbols-v1/1', index, 'mine']) fs.utimesSync(join(cacheFolder, path), 1000, 1000);
    const { url } = await serve({ [SYM]: sym() });
    await load(searchIn([url], { cacheFolder, cacheBytes: 150_000 }));
    expect(filesIn(cacheFolder).sort()).toEqual(['.app.exe.sym.seal', 'app.exe.sym', 'recent']);
    expect([index, 'mine'].map((path) => fs.existsSync(join(cacheFolder, path)))).toEqual([false, true]);
  });
});

describe('file.ptr', () => {
  it('leads to a local file, from a server or a folder', async () => {
    const pointer = `PATH:${join(scratchFolder({ x: sym() }), 'x')}\r\n`;
    for (const place of [(await serve({ [POINTER]: pointer })).url, scratchFolder({ [POINTER]: pointer })]) {
      expect((await load(searchIn([place]))).function).toBe('main');
    }
  });

  it('leads to a chosen server, but to no other', async () => {
    const other = await serve({ '/blob': sym() });
    const { url } = await serve({ [POINTER]: `PATH:${other.url}/blob` });
    expect((await load(searchIn([url]))).refused[0].reason).toMatch(/not among the symbol paths/);
    expect(other.requests).toEqual([]);
    expect((await load(searchIn([url, other.url]))).function).toBe('main');
  });

  it.each([
    ['PATH:\\\\host\\share\\app.pdb', /network share that is not among the symbol paths/],
    ['MSG: deleted by policy', /not available: deleted by policy/],
  ])('explains %s', async (pointer, reason) => {
    const { url } = await serve({ [POINTER]: pointer });
    expect((await load(searchIn([url]))).refused[0].reason).toMatch(reason);
  });
});
