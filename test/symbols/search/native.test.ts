import fs from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sourceOfBytes } from '../../../src/io/byte-source';
import { DebugId } from '../../../src/model/debug-id';
import type { ProcessMemory } from '../../../src/model/memory';
import { elfFormat } from '../../../src/symbols/elf/format';
import { cabinetOf } from '../../support/cabinet-builder';
import { scratchFolder } from '../../support/scratch';
import {
  built,
  DWZ,
  ELF,
  EXE,
  EXE_WITHOUT_ID,
  loadElf,
  loadExe,
  PDB_ID,
  SETTLE,
  SPLIT,
} from './native-modules';
import { LINUX, load, OTHER_ID, searchIn, sym, WINDOWS } from './support';

/** A folder in which each path holds the named fixture. */
const folderOf = (layout: Record<string, string>) =>
  scratchFolder(Object.fromEntries(Object.entries(layout).map(([path, name]) => [path, built(name)])));
const names = (paths: string[]) => paths.map((path) => basename(path));

describe('PE and PDB', () => {
  it.each([
    ['build/Release/App.PDB', 'install/bin/APP.EXE'],
    ['a/one.bin', 'b/two'],
    [`app.pdb/${PDB_ID}/app.pdb`, 'app.exe/6553F1005000/app.exe'],
  ])('joins %s and %s, with or without a debug id in the dump', async (pdb, exe) => {
    const root = folderOf({
      [pdb]: 'windows/app.pdb',
      [exe]: 'windows/app.exe',
      'twin.dll': 'windows/twin.dll',
    });
    for (const module of [EXE, EXE_WITHOUT_ID]) {
      const found = await loadExe(searchIn([root]), module);
      expect(found).toMatchObject({ ...SETTLE, files: [join(root, pdb), join(root, exe)], refused: [] });
      expect(found.table?.unwindRuleAt(0x1028)).toBeDefined();
    }
  });

  it('does not take another module that has the same timestamp and size', async () => {
    const found = await loadExe(searchIn([folderOf({ 'twin.dll': 'windows/twin.dll' })]), EXE_WITHOUT_ID);
    expect(found).toMatchObject({
      state: 'missing',
      refused: [{ reason: expect.stringMatching(/another name/) }],
    });
  });

  it('says what the missing one of the two would add, and notices when it comes', async () => {
    const exeOnly = await loadExe(searchIn([folderOf({ 'app.exe': 'windows/app.exe' })]));
    expect(exeOnly).toMatchObject({
      state: 'partial',
      notes: [expect.stringMatching(/^app.pdb would add source lines/)],
    });
    const root = folderOf({ 'app.pdb': 'windows/app.pdb' });
    const search = searchIn([root]);
    expect(await loadExe(search)).toMatchObject({
      ...SETTLE,
      notes: [expect.stringMatching(/^app.exe itself would add unwind/)],
    });
    fs.writeFileSync(join(root, 'app.exe'), built('windows/app.exe'));
    expect(await search.refresh()).toEqual([EXE]);
    expect(await loadExe(search)).toMatchObject(SETTLE);
  });

  it('prefers the PDB to a .sym', async () => {
    const root = scratchFolder({ 'app.sym': sym(PDB_ID), 'out/app.pdb': built('windows/app.pdb') });
    expect(names((await loadExe(searchIn([root]))).files)).toEqual(['app.pdb', 'app.sym']);
  });

  it('keeps the executable when the PDB is cut off, and takes a whole copy when there is one', async () => {
    const root = scratchFolder({
      'app.pdb': built('windows/app.pdb').subarray(0, 9000),
      'app.exe': built('windows/app.exe'),
    });
    const search = searchIn([root]);
    const before = await loadExe(search);
    expect(before).toMatchObject({
      state: 'corrupt',
      files: [join(root, 'app.exe')],
      refused: [{ kind: 'damaged' }],
    });
    expect(await search.refresh()).toEqual([]);
    search.addPlace(folderOf({ copy: 'windows/app.pdb' }));
    expect(await loadExe(search)).toMatchObject(SETTLE);
  });

  it('unpacks a cabinet that lies loose', async () => {
    const root = scratchFolder({ 'drop/app.pd_': cabinetOf('app.pdb', built('windows/app.pdb')) });
    expect((await loadExe(searchIn([root]))).function).toBe('settle');
  });

  it.each(['app.pdb', 'app.exe'])(
    'takes the rest of the other build along with a forced %s',
    async (name) => {
      const root = folderOf({ 'app.pdb': 'windows/app.pdb', 'app.exe': 'windows/app.exe' });
      const module = { ...EXE, debugId: DebugId.parse(OTHER_ID) };
      const search = searchIn([root]);
      expect((await loadExe(search, module)).refused.map(({ kind }) => kind)).toEqual([
        'other-build',
        'other-build',
      ]);
      search.useFile(module, join(root, name));
      const found = await loadExe(search, module);
      expect([found.function, found.forced, names(found.files)]).toEqual([
        'settle',
        true,
        ['app.pdb', 'app.exe'],
      ]);
    },
  );
});

describe('ELF', () => {
  const byId = `.build-id/e0/${ELF.codeId.slice(2)}`;

  it.each([
    ['bin/app', 'bin/.debug/app.debug'],
    ['x', 'y/z'],
    [byId, `${byId}.debug`],
  ])('joins %s and %s', async (image, debug) => {
    const root = folderOf({ [image]: 'linux/app', [debug]: 'linux/app.debug' });
    for (const module of [ELF, { ...ELF, codeId: undefined }, { name: '', path: '', codeId: ELF.codeId }]) {
      expect(await loadElf(searchIn([root]), module)).toMatchObject({
        ...SETTLE,
        files: [join(root, debug), join(root, image)],
      });
    }
  });

  it("looks at the module's own path and in the system's debug folder, unless confined", async () => {
    const path = join(folderOf({ app: 'linux/app' }), 'app');
    const systemFolders = [folderOf({ [`${byId}.debug`]: 'linux/app.debug' })];
    const module = { ...ELF, path: `${path} (deleted)` };
    const found = await loadElf(searchIn([], { systemFolders }), module);
    expect(found).toMatchObject({
      ...SETTLE,
      files: [expect.anything(), path],
      searched: [...systemFolders, path],
    });
    expect(await loadElf(searchIn([], { confined: true }), module)).toMatchObject({
      state: 'missing',
      searched: [],
    });
  });

  it("reads what gdb's debuginfod client has downloaded", async () => {
    const HOME = folderOf({ [`.cache/debuginfod_client/${ELF.codeId}/debuginfo`]: 'linux/app.debug' });
    expect((await loadElf(searchIn([], { systemFolders: undefined, environment: { HOME } }))).function).toBe(
      'settle',
    );
  });

  it('refuses another build by its build id, and passes over a namesake of another OS', async () => {
    const { refused } = await loadElf(
      searchIn([folderOf({ app: 'linux/dwz', 'app.exe': 'windows/app.exe' })]),
    );
    expect(refused.map(({ reason }) => reason)).toEqual([
      `is from another build: its id is ${DWZ.codeId}, the dump needs ${ELF.codeId}`,
    ]);
  });

  describe('without a build id', () => {
    const [{ debugId }] = elfFormat.identify(sourceOfBytes('plain', built('linux/plain')));
    const loadPlain = (root: string) =>
      load(searchIn([root]), { path: 'plain', name: 'plain', debugId }, LINUX, 0x104);

    it.each(['plain.debug', 'debug/renamed'])('finds %s by its checksum', async (path) => {
      const root = folderOf({ plain: 'linux/plain', [path]: 'linux/plain.debug' });
      expect(await loadPlain(root)).toMatchObject({ ...SETTLE, refused: [] });
    });

    it('refuses a debug file with another checksum', async () => {
      const changed = Buffer.concat([built('linux/plain.debug'), Buffer.of(0)]);
      const found = await loadPlain(scratchFolder({ plain: built('linux/plain'), 'plain.debug': changed }));
      expect(found).toMatchObject({
        state: 'partial',
        refused: [{ kind: 'other-build', reason: expect.stringMatching(/checksum/) }],
      });
    });
  });

  it.each([
    [DWZ, { dwz: 'linux/dwz', 'dwz.debug': 'linux/dwz.debug' }, 'renamed', 'linux/shared.debug'],
    [SPLIT, { split: 'linux/split' }, 'split-app.dwo', 'linux/split-app.dwo'],
  ])(
    'finds the file that $name refers to, also when it comes later',
    async (module, layout, name, related) => {
      const root = folderOf(layout);
      const search = searchIn([root]);
      expect((await loadElf(search, module)).notes).toHaveLength(1);
      expect(await search.refresh()).toEqual([]);
      fs.cpSync(folderOf({ [name]: related }), join(root, 'objects'), { recursive: true });
      expect(await search.refresh()).toEqual([module]);
      expect(await loadElf(search, module)).toMatchObject(SETTLE);
      expect(await search.refresh()).toEqual([]);
    },
  );
});

describe('Mach-O', () => {
  it.each([
    ['amd64', '4C4C4405-5555-3144-A168-DC47695BB880', 0x3f0],
    ['arm64', '4C4C4445-5555-3144-A1DD-1CB03446B4F6', 0x3a8],
  ] as const)('joins the %s slices of a bundle and its dSYM', async (cpu, uuid, offset) => {
    const root = folderOf({
      'A.app/Contents/MacOS/app': 'mac/app',
      'A.app.dSYM/Contents/Resources/DWARF/app': 'mac/app.dwarf',
    });
    const module = {
      path: '/Applications/None.app/Contents/MacOS/app',
      name: 'app',
      debugId: DebugId.parse(uuid),
    };
    const found = await load(searchIn([], { nearby: [root] }), module, { os: 'Mac OS X', cpu }, offset);
    expect(found).toMatchObject({
      ...SETTLE,
      files: [expect.stringContaining('dSYM'), expect.stringContaining('MacOS')],
    });
  });
});

describe("the image in the dump's memory", () => {
  const base = 0x400000n;
  const memoryOf = (image: Uint8Array): ProcessMemory => ({
    ranges: [{ base, size: image.length }],
    mappings: [],
    read: (address, length) => image.subarray(Number(address - base), Number(address - base) + length),
    readUnsigned: () => undefined,
  });

  /** app.exe as Windows maps it: its sections with data are .text, .rdata and .pdata. */
  function loadedExe() {
    const [file, image] = [built('windows/app.exe'), Buffer.alloc(0x5000)];
    file.copy(image, 0, 0, 0x400);
    [0x1000, 0x2000, 0x4000].forEach((at, index) =>
      file.copy(image, at, 0x400 + index * 0x200, 0x600 + index * 0x200),
    );
    return image;
  }

  it("tells the PDB's id, and unwinds in place of the executable", async () => {
    const search = searchIn([folderOf({ 'x/renamed': 'windows/app.pdb' })]);
    const module = { ...EXE_WITHOUT_ID, base, size: 0x5000 };
    const { table, report } = await search.load(module, { system: WINDOWS, memory: memoryOf(loadedExe()) });
    expect(table?.framesAt(0x1020)[0].function).toBe('settle');
    expect(table?.unwindRuleAt(0x1028)).toBeDefined();
    expect([names(report().files), report().notes]).toEqual([
      ['renamed', "app.exe in the dump's memory"],
      [],
    ]);
  });

  it('does not count as symbols when only the headers were saved', async () => {
    const memory = memoryOf(loadedExe().subarray(0, 0x400));
    const { table, report } = await searchIn([]).load(
      { ...EXE, base, size: 0x5000 },
      { system: WINDOWS, memory },
    );
    expect([table?.framesAt(0x1020), table?.unwindRuleAt(0x1028), report().state]).toEqual([
      [],
      undefined,
      'missing',
    ]);
  });
});
