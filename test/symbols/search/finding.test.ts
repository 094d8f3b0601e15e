import fs from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { DebugId } from '../../../src/model/debug-id';
import { scratchFolder } from '../../support/scratch';
import { APP, ID, LINUX, load, OTHER_ID, searchIn, sym, WINDOWS } from './support';

function spyOn(name: 'openSync' | 'statSync' | 'readdirSync') {
  const spy = vi.spyOn(fs, name);
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([path]) => String(path));
}

describe('finding symbol files', () => {
  it.each([
    'app.sym',
    `app.pdb/${ID}/app.sym`,
    'out/x64/Release/App.pdb.sym',
    'node_modules/addon/build/app.sym',
    '.hidden/renamed',
    'notes/symbols (1).txt',
  ])('finds %s', async (path) => {
    const root = scratchFolder({ [path]: sym(), 'old/app.sym': sym(OTHER_ID, 'wrong') });
    expect(await load(searchIn([root]))).toMatchObject({
      state: 'loaded',
      function: 'main',
      files: [join(root, path)],
    });
  });

  it.each(['a/app.sym.gz', `app.pdb/${ID}/app.sym`])('unpacks %s', async (path) => {
    const root = scratchFolder({ [path]: gzipSync(sym()) });
    expect(await load(searchIn([root]))).toMatchObject({ state: 'loaded', function: 'main', refused: [] });
  });

  it.each([
    ['one/deep/renamed.json', true],
    ['*/deep/*.sym', true],
    ['**/*.sym', true],
    ['{one,two}', true],
    ['o*', true],
    ['*/*.sym', false],
    ['two/**', false],
  ])('the place %s finds it: %s', async (place, found) => {
    const root = join(
      scratchFolder({ '[x]/one/deep/b.sym': sym(), '[x]/one/deep/renamed.json': sym() }),
      '[x]',
    );
    expect((await load(searchIn([join(root, place)]))).state).toBe(found ? 'loaded' : 'missing');
  });

  it('expands ~', async () => {
    const environment = { HOME: scratchFolder({ 'symbols/app.sym': sym() }) };
    expect((await load(searchIn(['~/symbols'], { environment }))).state).toBe('loaded');
  });

  it("finds a log's module by its build id alone", async () => {
    const codeId = '0102030405060708090a0b0c0d0e0f1011121314';
    const root = scratchFolder({ x: sym(DebugId.toBreakpad(DebugId.fromBuildId(codeId))) });
    expect((await load(searchIn([root]), { path: '', name: '', codeId }, {})).function).toBe('main');
  });

  it('never lists a SymSrv store, which has each file at its id', async () => {
    const root = scratchFolder({ 'pingme.txt': '', [`ap/app.pdb/${ID}/app.pdb`]: sym() });
    const listed = spyOn('readdirSync');
    expect((await load(searchIn([root]))).state).toBe('loaded');
    expect(listed()).toEqual([]);
  });

  it('opens no source file, and no other file twice, even in the next run', async () => {
    const root = scratchFolder({
      'a.cpp': 'int a;',
      tool: 'text',
      'other.sym': sym(OTHER_ID),
      '.git/x': 'x',
    });
    const cacheFolder = scratchFolder();
    const opened = spyOn('openSync');
    for (const search of [searchIn([root], { cacheFolder }), searchIn([root], { cacheFolder })]) {
      await load(search);
      await load(search, { ...APP, name: 'lib.dll' });
    }
    expect(
      opened()
        .filter((path) => path.startsWith(root))
        .sort(),
    ).toEqual([join(root, 'other.sym'), join(root, 'tool')]);
  });

  it('does not believe what it remembers of a file that has changed', async () => {
    const root = scratchFolder({ renamed: sym(OTHER_ID) });
    const cacheFolder = scratchFolder();
    expect((await load(searchIn([root], { cacheFolder }))).state).toBe('missing');
    fs.writeFileSync(join(root, 'renamed'), sym());
    expect((await load(searchIn([root], { cacheFolder }))).state).toBe('loaded');
  });

  it.skipIf(process.platform === 'win32')(
    'follows links, but not in circles or up out of the tree',
    async () => {
      const top = scratchFolder({
        'work/a/x': '',
        'output/renamed': sym(),
        'private/renamed': sym(OTHER_ID),
      });
      fs.symlinkSync(join(top, 'work'), join(top, 'work/a/loop'), 'junction');
      fs.symlinkSync(top, join(top, 'work/up'), 'junction');
      fs.symlinkSync('self', join(top, 'work/self'), 'junction');
      fs.symlinkSync(join(top, 'output'), join(top, 'work/bazel-bin'), 'junction');
      const search = searchIn([join(top, 'work')]);
      expect((await load(search)).files).toEqual([join(top, 'work/bazel-bin/renamed')]);
      expect((await load(search, { ...APP, debugId: DebugId.parse(OTHER_ID) })).state).toBe('missing');
    },
  );

  it('bounds the search beside the dump, likely folders first, and says so', async () => {
    const clutter = Object.fromEntries(Array.from({ length: 400 }, (_, index) => [`a${index}/x`, 'x']));
    const root = scratchFolder({ ...clutter, 'symbols/Release/renamed.sym': sym() });
    const listed = spyOn('readdirSync');
    const report = await load(searchIn([], { nearby: [root] }));
    expect(report).toMatchObject({ state: 'loaded', searched: [`${root} (in part, since it is large)`] });
    expect(listed().length).toBeLessThanOrEqual(200);
  });

  it('touches no network path and leaves no folder for names in the dump', async () => {
    const root = scratchFolder();
    const touched = spyOn('statSync');
    for (const path of ['//host/share/app', '\\\\host\\share\\app', '/x/../net/host/app']) {
      await load(searchIn([root]), { ...APP, path, debugFile: path, name: '..' }, LINUX);
    }
    expect(touched().filter((path) => path.includes('host'))).toEqual([]);
    expect(touched().filter((path) => path.includes(ID) && !path.includes('crashscene-test-'))).toEqual([]);
  });

  it('can be cancelled without spoiling a load that shares the search', async () => {
    const search = searchIn([scratchFolder({ 'a/renamed': sym() })]);
    const controller = new AbortController();
    const cancelled = search.load(APP, { system: WINDOWS, signal: controller.signal });
    const patient = load(search);
    controller.abort(new Error('closed'));
    await expect(cancelled).rejects.toThrow('closed');
    expect((await patient).function).toBe('main');
  });
});

describe('saying why not', () => {
  it('names the places, and both ids of a namesake', async () => {
    const root = scratchFolder({
      'build/app.sym': sym(OTHER_ID),
      'lib.sym': sym(OTHER_ID),
      app: '#!/bin/sh',
    });
    expect(await load(searchIn([root, join(root, 'typo'), join(root, 'app')]))).toMatchObject({
      state: 'missing',
      table: undefined,
      searched: [
        root,
        `${join(root, 'typo')} (it is not there)`,
        expect.stringMatching(/app \(it is not a symbol file/),
      ],
      refused: [
        {
          file: join(root, 'build/app.sym'),
          kind: 'other-build',
          reason: `is from another build: its id is ${OTHER_ID}, the dump needs ${ID}`,
        },
      ],
    });
  });

  it.each([
    ['', /is empty/],
    ['version https://git-lfs.github.com/spec/v1\n', /Git LFS pointer/],
    ['<html>', /not a symbol file/],
    ['MODULE windows x86_64 nonsense app.pdb\n', /is damaged/],
  ])('explains a namesake that holds %j', async (content, reason) => {
    const { refused } = await load(searchIn([scratchFolder({ 'app.sym': content })]));
    expect(refused).toMatchObject([{ kind: 'damaged', reason: expect.stringMatching(reason) }]);
  });

  it('lets a damaged file cost its own module alone', async () => {
    const root = scratchFolder({ 'lib.sym': 'MODULE windows x86_64 nonsense lib.pdb\n', 'app.sym': sym() });
    const search = searchIn([join(root, 'lib.sym'), root]);
    const named = (name: string) => ({ path: name, name, debugId: DebugId.parse(OTHER_ID) });
    expect((await load(search, named('lib.dll'))).state).toBe('corrupt');
    expect(await load(search, named('third.dll'))).toMatchObject({ state: 'missing', refused: [] });
    expect(await load(search)).toMatchObject({ state: 'loaded', refused: [] });
  });

  it('uses a namesake for a module with no id only on request, with a warning', async () => {
    const root = scratchFolder({ 'app.sym': sym() });
    const module = { path: APP.path, name: APP.name };
    const search = searchIn([root]);
    const before = await load(search, module);
    expect(before).toMatchObject({
      state: 'missing',
      refused: [{ kind: 'other-build', reason: /records no id/ }],
    });
    search.useFile(module, before.refused[0].file);
    const after = await load(search, module);
    expect(after).toMatchObject({ function: 'main', forced: true, refused: [] });
    expect(after.notes[0]).toMatch(/used at your request/);
  });

  it('uses a namesake that is itself a place for a module with no id, but not for one with another id', async () => {
    const search = searchIn([join(scratchFolder({ 'app.sym': sym(OTHER_ID) }), 'app.sym')]);
    expect(await load(search, { path: 'app', name: 'app' })).toMatchObject({
      function: 'main',
      forced: true,
    });
    expect((await load(search, { path: 'lib', name: 'lib' })).state).toBe('missing');
    expect((await load(search)).state).toBe('missing');
  });

  it('does not warn of a located file that matches, even after a wrong choice', async () => {
    const search = searchIn([]);
    search.useFile(APP, join(scratchFolder({ x: sym(OTHER_ID, 'wrong') }), 'x'));
    await load(search);
    search.useFile(APP, join(scratchFolder({ x: sym() }), 'x'));
    const report = await load(search);
    expect([report.function, report.forced]).toEqual(['main', undefined]);
  });
});

describe('symbols that arrive later', () => {
  it.each([
    ['a new folder', {}, 'build/deep/renamed'],
    ['a namesake that is rebuilt', { 'build/app.sym': sym(OTHER_ID) }, 'build/app.sym'],
    ['a copy that was still empty', { 'build/renamed': '' }, 'build/renamed'],
  ])('notices %s, once', async (_, before, name) => {
    const root = scratchFolder(before);
    const search = searchIn([root]);
    const path = join(root, name);
    const refresh = () => search.refresh();
    await load(search);
    expect(await refresh()).toEqual([]);
    fs.mkdirSync(join(path, '..'), { recursive: true });
    fs.writeFileSync(path, sym());
    expect(await refresh()).toEqual([APP]);
    expect((await load(search)).function).toBe('main');
    expect(await refresh()).toEqual([]);
  });

  it('notices a configured folder that did not exist', async () => {
    const folder = join(scratchFolder(), 'out');
    const search = searchIn([folder]);
    await load(search);
    fs.cpSync(scratchFolder({ 'a/renamed': sym() }), folder, { recursive: true });
    expect(await search.refresh()).toEqual([APP]);
  });

  it('never reads on in a file that another build has overwritten', async () => {
    const root = scratchFolder({ 'app.sym': sym() });
    const search = searchIn([root]);
    await load(search);
    fs.writeFileSync(join(root, 'app.sym'), sym(OTHER_ID, 'wrong'));
    expect(await search.refresh()).toEqual([]);
    expect(await load(search)).toMatchObject({ state: 'missing', function: undefined });
  });
});
