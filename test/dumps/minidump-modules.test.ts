import { describe, expect, it } from 'vitest';
import { DebugId } from '../../src/model/debug-id';
import { readBuilt } from './read-built';

const GUID = '00112233445566778899aabbccddeeff';
const place = { base: 0x10000, size: 0x2a000 };

describe('modules', () => {
  it('have their PDB, code id and version on Windows, and the first names the product', () => {
    const pdb = { guid: GUID, age: 26, file: 'D:\\out\\Paint.pdb' };
    const { crash } = readBuilt({
      os: 'windows',
      time: 1_700_000_000,
      modules: [
        { path: 'C:\\Apps\\Paint.EXE', ...place, timestamp: 0x1234, version: [2, 5, 70, 1], pdb },
        { path: 'C:\\old.dll', ...place, pdb: { guid: '3a2b1c0d', age: 2, file: 'old.pdb' } },
      ],
      unloadedModules: [{ path: 'C:\\gone.dll', base: 0x90000, size: 0x1000, timestamp: 0xabcdef01 }],
    });
    expect(crash).toMatchObject({ product: 'Paint', version: '2.5.70.1', time: 1_700_000_000_000 });
    expect(crash.modules[0]).toMatchObject({
      name: 'Paint.EXE',
      debugFile: pdb.file,
      codeId: '000012342a000',
    });
    expect(crash.modules.map(({ debugId }) => DebugId.toBreakpad(debugId!))).toEqual([
      `${GUID.toUpperCase()}1a`,
      '3A2B1C0D2',
    ]);
    expect(crash.unloadedModules).toMatchObject([
      { name: 'gone.dll', base: 0x90000n, codeId: 'abcdef011000' },
    ]);
  });

  it('have their build id on Linux, or no id at all', () => {
    const { crash } = readBuilt({
      modules: [
        { path: '/opt/app (deleted)', ...place, buildId: '0102030405060708' },
        { path: '/fonts/sans.ttf', ...place, buildId: '00'.repeat(16) },
        { path: '', ...place },
      ],
    });
    expect(crash.modules[0]).toMatchObject({ name: 'app', codeId: '0102030405060708' });
    expect(crash.modules.map(({ debugId }) => debugId?.signature)).toEqual([
      '04030201060508070000000000000000',
      undefined,
      undefined,
    ]);
    expect(crash.modules[2].name).toBe('module at 0x10000');
  });

  it('have their UUID and a three-part version on macOS', () => {
    const modules = [
      { path: '/usr/lib/libz.dylib', ...place, version: [0, 1, 2, 11] as [0, 1, 2, 11], pdb: { guid: GUID } },
    ];
    expect(readBuilt({ os: 'mac', modules }).crash.modules).toMatchObject([
      { codeId: GUID, version: '1.2.11' },
    ]);
  });

  it('are named for the library, not the APK that it is mapped from', () => {
    const paths = [
      'base.apk/libgame.so',
      'base.apk!/lib/arm64-v8a/libgame.so',
      'base.apk!libgame.so',
      'base.apk',
    ];
    const modules = paths.map((path) => ({
      path: `/data/app/x/${path}`,
      ...place,
      pdb: { guid: GUID, file: 'libgame.so' },
    }));
    const { crash } = readBuilt({ os: 'android', cpu: 'arm64', modules });
    expect(crash.modules.map(({ name }) => name)).toEqual(Array(4).fill('libgame.so'));
  });
});
