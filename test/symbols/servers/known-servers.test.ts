import { describe, expect, it } from 'vitest';
import { createCrash } from '../../../src/model/crash';
import { baseName } from '../../../src/model/paths';
import { wantedFor } from '../../../src/symbols/search/module-ids';
import { suggestServer } from '../../../src/symbols/servers/known-servers';
import { readPointer } from '../../../src/symbols/servers/pointers';
import { SymbolServer } from '../../../src/symbols/servers/symbol-server';
import { APP, ID } from '../search/support';

const moduleAt = (path: string, debugFile = path) => ({ ...APP, path, name: baseName(path), debugFile });

describe('suggestServer', () => {
  it.each([
    ['C:\\WINDOWS\\System32\\d3d11.dll', undefined, 'Microsoft'],
    ['D:\\App\\VCRUNTIME140_1.dll', undefined, 'Microsoft'],
    ['C:\\Windows\\System32\\DriverStore\\FileRepository\\nv\\nvoglv64.dll', undefined, undefined],
    ['C:\\App\\app.exe', undefined, undefined],
    ['C:\\App\\Chat.exe', 'C:\\out\\electron.exe.pdb', 'Electron'],
    ['/Applications/Chat.app/Electron Framework', undefined, 'Electron'],
    ['/opt/chat/libffmpeg.so', undefined, undefined],
  ])('%s (%s): %s', (path, debugFile, name) => {
    expect(suggestServer(moduleAt(path, debugFile), createCrash('Minidump'))?.name).toBe(name);
  });

  it("knows a renamed Electron app by its annotations, but not the app's addons", () => {
    const modules = ['/opt/chat/chat', '/opt/chat/libffmpeg.so', '/opt/chat/addon.node'].map((path) =>
      moduleAt(path),
    );
    const crash = { modules, annotations: [{ name: 'prod', value: 'Electron' }] };
    expect(modules.map((module) => suggestServer(module, crash)?.name)).toEqual([
      'Electron',
      'Electron',
      undefined,
    ]);
  });
});

describe('the paths that public servers would be asked for', () => {
  const pathsOn = (url: string, wanted: ReturnType<typeof wantedFor>) =>
    new SymbolServer(url, undefined, {}).pathsFor(wanted).map(({ segments }) => segments.join('/'));

  it("are SymSrv's at Microsoft", () => {
    expect(pathsOn('https://msdl.microsoft.com/download/symbols', wantedFor(APP, 'Windows NT'))).toEqual([
      `app.pdb/${ID}/app.pdb`,
      'app.exe/5AB380779000/app.exe',
      `app.pdb/${ID}/app.pd_`,
      'app.exe/5AB380779000/app.ex_',
      `app.pdb/${ID}/file.ptr`,
      'app.exe/5AB380779000/file.ptr',
    ]);
  });

  it("have the executable's original name at Electron", () => {
    const paths = pathsOn('https://symbols.electronjs.org', wantedFor(moduleAt('/opt/chat/chat'), 'Linux'));
    expect(paths).toContain(`electron/${ID}/electron.sym`);
  });
});

describe('readPointer', () => {
  it.each([
    ['\\\\Builds\\drops\\1\\app.pdb', true],
    ['\\\\builds\\other\\app.pdb', false],
    ['\\\\builds\\drops\\..\\other\\app.pdb', false],
    ['\\\\?\\UNC\\elsewhere\\drops\\app.pdb', false],
  ])('follows %s when \\\\builds\\drops is chosen: %s', (path, followed) => {
    expect('path' in readPointer(`PATH:${path}`, ['\\\\builds\\drops\\symbols'])).toBe(followed);
  });
});
