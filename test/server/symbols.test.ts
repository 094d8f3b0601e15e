import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import zlib from 'node:zlib';
import { expect, it } from 'vitest';
import { CLI } from '../support/cli';
import { buildMinidump, type ModuleSpec } from '../support/minidump-builder';
import { fixture, scratchFolder } from '../support/scratch';
import { startTeamServer, type TeamServer } from '../support/team-server';
import { APP_ID, APP_SYMBOLS, appDump, postForm } from '../support/team-server-uploads';
import { describeWithTools } from '../support/tools';
import { built, DWZ, ELF, EXE, PDB_ID, SPLIT } from '../symbols/search/native-modules';
import { onEachDatabase } from './support/databases';

const BASE = 0x40_0000;

function dumpIn(
  os: 'windows' | 'linux',
  module: Omit<ModuleSpec, 'base' | 'size'>,
  offset = os === 'linux' ? 0x160 : 0x1020,
) {
  const threads = [{ registers: { rip: BASE + offset, rsp: 0x9000 } }];
  return buildMinidump({
    os,
    modules: [{ base: BASE, size: 0x5000, ...module }],
    threads,
    exception: { code: 11 },
  });
}

function uploadSymbols({ url, token }: TeamServer, folder: string, env = {}) {
  const options = { cwd: folder, env: { CRASHSCENE_TOKEN: token, ...env }, encoding: 'utf8' } as const;
  return spawnSync(process.execPath, [CLI, 'upload-symbols', '.', '--server', url], options);
}

onEachDatabase('symbols', (deploy) => {
  it('regroups the crashes that lacked them, with their triage', async () => {
    const { intake, api } = await deploy();
    const ids = [
      await intake.sendDump(appDump(['store'])),
      await intake.sendDump(appDump(['store'])),
      await intake.sendDump(appDump(['load'])),
    ];
    await api.settled();
    expect(await api.get(`/crashes/${ids[0]}`)).toMatchObject({ missing_symbols: ['app.exe'] });
    const before = await api.get(`/crashes/${ids[0]}`);
    const { bucket_id: signatureId } = await api.get(`/crashes/${ids[0]}?by=signature`);
    await api.call('PATCH', `/buckets/${signatureId}/triage?by=signature`, { revision: 0, link: ['#7'] });
    const { revision, title } = await api.get(`/buckets/${before.bucket_id}`);
    expect(title).toContain('no symbols');
    await api.call('PATCH', `/buckets/${before.bucket_id}/triage`, {
      revision,
      status: 'investigating',
      assignee: 'ada',
    });

    const url = `${api.url}/symbols?key=${api.token}`;
    const fields = Object.entries({
      debug_file: 'app.pdb',
      debug_identifier: APP_ID,
      os: 'windows',
      cpu: 'x86_64',
    });
    expect((await postForm(url, [...fields, ['symbol_file', 'nonsense', 'app.sym']])).status).toBe(400);
    expect(
      (await postForm(`${api.url}/symbols`, [...fields, ['symbol_file', APP_SYMBOLS, 'app.sym']])).status,
    ).toBe(401);
    expect((await postForm(url, [...fields, ['symbol_file', APP_SYMBOLS, 'app.sym']])).status).toBe(200);
    expect(await intake.settled()).toMatchObject({ crashes: 3, open_buckets: 2 });
    expect((await intake.get('/buckets')).buckets).toMatchObject([
      { title: 'store', count: 2, status: 'investigating', assignee: 'ada' },
      { title: 'load', count: 1 },
    ]);
    expect((await api.get('/buckets?by=signature')).buckets[0]).toMatchObject({
      title: 'store',
      issues: [{ label: '#7' }],
    });
    expect(await api.get(`/crashes/${ids[0]}`)).toMatchObject({ missing_symbols: [] });
  });

  it('misses no crash that is under way when they come', async () => {
    const { intake, api } = await deploy();
    const uploads = Array.from({ length: 40 }, () => intake.sendDump(appDump()));
    await Promise.all(uploads.slice(0, 20));
    await Promise.all([...uploads, api.sendSymbols(APP_SYMBOLS)]);
    await api.settled();
    expect((await api.get('/buckets')).buckets).toMatchObject([{ title: 'store', count: 40 }]);
  });

  it("speaks sym_upload's second protocol", async () => {
    const { intake, api } = await deploy();
    const ask = async (route: string, body?: string) =>
      (
        await fetch(`${api.url}${route}?key=${api.token}`, {
          method: body === undefined ? 'GET' : 'POST',
          body,
        })
      ).text();
    async function upload() {
      const [, uploadUrl, key] = /"uploadUrl": "([^"]+)"[^]*"uploadKey": "([^"]+)"/.exec(
        await ask('/v1/uploads:create', ''),
      )!;
      const put = () =>
        fetch(uploadUrl.replace(api.url, intake.url), {
          method: 'PUT',
          headers: { 'content-encoding': 'deflate' },
          body: zlib.deflateSync(APP_SYMBOLS),
        });
      expect([(await put()).status, (await put()).status]).toEqual([200, 401]);
      return ask(
        `/symbols/v1/uploads/${key}:complete`,
        `{ symbol_id: {debug_file: "app.pdb", debug_id: "${APP_ID}" } }`,
      );
    }
    expect(await ask(`/v1/symbols/app.pdb/${APP_ID}:checkStatus`)).toContain('"status": "MISSING"');
    expect(await upload()).toContain('"result": "OK"');
    expect(await ask(`/symbols/v1/symbols/app.pdb/${APP_ID}:checkStatus`)).toContain('"status": "FOUND"');
    expect(await upload()).toContain('"result": "DUPLICATE_DATA"');
    expect((await fetch(`${api.url}/v1/uploads:create`, { method: 'POST' })).status).toBe(401);
  });

  it('takes a build in each format from upload-symbols, uses it and serves it', async () => {
    const { intake, api } = await deploy();
    const dumps = {
      pdb: dumpIn('windows', {
        path: EXE.path,
        timestamp: 1_700_000_000,
        pdb: { guid: PDB_ID.slice(0, 32), age: 1, file: 'app.pdb' },
      }),
      'no debug id': dumpIn('windows', { path: EXE.path, timestamp: 1_700_000_000 }),
      elf: dumpIn('linux', { path: ELF.path, buildId: ELF.codeId }),
      dwz: dumpIn('linux', { path: DWZ.path, buildId: DWZ.codeId }),
    };
    for (const [prod, dump] of Object.entries(dumps)) await intake.sendDump(dump, { prod });
    await api.settled();
    const names = [
      'windows/app.exe',
      'windows/twin.dll',
      'windows/app.pdb',
      'linux/app',
      'linux/dwz',
      'linux/dwz.debug',
      'linux/shared.debug',
      'mac/app.dwarf',
    ];
    const large = `${APP_SYMBOLS}${'INFO padding\n'.repeat(200_000)}`;
    const build = scratchFolder({
      ...Object.fromEntries(names.map((name) => [name, built(name)])),
      'linux/app.debug.gz': zlib.gzipSync(built('linux/app.debug')),
      'other/split.dwo': built('linux/split-app.dwo'),
      'large.sym': large,
      'notes.txt': 'no symbols',
    });
    const first = uploadSymbols(api, build);
    expect(first).toMatchObject({
      status: 0,
      stderr: '',
      stdout: expect.stringContaining('10 sent, 0 already there'),
    });
    expect(first.stdout).toMatch(/^skipped other.split\.dwo: .*\.dwp$/m);
    await api.settled();
    for (const product of Object.keys(dumps)) {
      expect((await api.get(`/buckets?product=${product}`)).buckets, product).toMatchObject([
        { top_frame: 'settle', line: 6 },
      ]);
    }

    const fetched = async (route: string, password = api.token) => {
      const response = await fetch(`${intake.url}/symbols/${route}`, {
        headers: { authorization: `Basic ${btoa(`token:${password}`)}` },
      });
      return response.ok ? Buffer.from(await response.arrayBuffer()) : response.status;
    };
    for (const [route, content] of Object.entries({
      [`App.pdb/${PDB_ID}/App.pdb`]: built('windows/app.pdb'),
      'app.exe/6553F1005000/app.exe': built('windows/app.exe'),
      'twin.dll/6553f1005000/twin.dll': built('windows/twin.dll'),
      [`buildid/${ELF.codeId}/debuginfo`]: built('linux/app.debug'),
      [`buildid/${ELF.codeId}/executable`]: built('linux/app'),
      [`_.debug/elf-buildid-sym-${ELF.codeId}/_.debug`]: built('linux/app.debug'),
      [`app.pdb/${APP_ID}/app.sym`]: Buffer.from(large),
    })) {
      expect(content.equals((await fetched(route)) as Buffer), route).toBe(true);
    }
    for (const route of [
      `app.pdb/${PDB_ID}/app.pd_`,
      `app.pdb/${PDB_ID}/file.ptr`,
      `buildid/${SPLIT.codeId}/debuginfo`,
      'index2.txt',
    ]) {
      expect(await fetched(route), route).toBe(404);
    }
    expect(await fetched(`app.pdb/${PDB_ID}/app.pdb`, 'wrong')).toBe(401);
  });
});

it('upload-symbols skips what is there, sends a .dwp with its program, and says what went wrong', async () => {
  const server = await startTeamServer();
  const program = fixture('dwarf/elf/clang-package5');
  const build = scratchFolder({
    app: fs.readFileSync(program),
    'app.dwp': fs.readFileSync(`${program}.dwp`),
  });
  expect(uploadSymbols(server, build).stdout).toContain('2 sent, 0 already there');
  const id = await server.sendDump(
    dumpIn('linux', { path: '/opt/app', buildId: '23f1dd68aed849c4' }, 0x1334),
  );
  await server.settled();
  // Without the package, the report on its symbols would have a note, and they would count as missing.
  expect(await server.get(`/crashes/${id}`)).toMatchObject({ missing_symbols: [] });
  expect((await server.get('/buckets')).buckets).toMatchObject([
    { title: expect.stringContaining('store::') },
  ]);
  fs.writeFileSync(`${build}/cut.pdb`, built('windows/app.pdb').subarray(0, 5000));
  const second = uploadSymbols(server, build);
  expect(second).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/failed {2}cut\.pdb: it is damaged.*\n0 sent, 2 already there/),
  });
  expect(uploadSymbols(server, build, { CRASHSCENE_TOKEN: 'wrong' })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('token is not known'),
  });
  expect(uploadSymbols(server, build, { CRASHSCENE_TOKEN: '' }).status).toBe(2);
});

describeWithTools('the symbol server', ['debuginfod-find'], () => {
  it("serves debuginfod's own client and crashscene analyze", async () => {
    const server = await startTeamServer();
    await server.sendSymbols(built('linux/app.debug'), 'app.debug');
    const url = `${server.url.replace('//', `//token:${server.token}@`)}/symbols`;
    const folder = scratchFolder({ 'crash.dmp': dumpIn('linux', { path: ELF.path, buildId: ELF.codeId }) });
    const env = {
      PATH: process.env.PATH,
      DEBUGINFOD_URLS: url,
      DEBUGINFOD_CACHE_PATH: scratchFolder(),
      CRASHSCENE_CACHE: scratchFolder(),
    };
    const found = spawnSync('debuginfod-find', ['debuginfo', ELF.codeId], { env, encoding: 'utf8' });
    expect(fs.readFileSync(found.stdout.trim()).equals(built('linux/app.debug'))).toBe(true);
    const analyzed = spawnSync(process.execPath, [CLI, 'analyze', 'crash.dmp'], {
      cwd: folder,
      env,
      encoding: 'utf8',
    });
    expect(analyzed.stdout).toMatch(/settle.*app\.c:6/);
  });
});
