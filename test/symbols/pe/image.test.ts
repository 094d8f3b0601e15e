import { describe, expect, it } from 'vitest';
import { readLinkerName } from '../../../src/symbols/pe/decorated-name';
import { openLoadedImage } from '../../../src/symbols/pe/loaded-image';
import { Bytes } from '../../support/minidump-builder-bytes';
import { memoryOf, store } from '../../support/native-symbols';
import {
  answersOf,
  framesText,
  identifyWindows,
  offsetsIn,
  openWindows,
  RETURN,
  STACK,
  unwindAt,
  windowsBytes,
} from '../../support/windows-symbols';

describe('identity', () => {
  it('has the timestamp and size by which a dump names the image', () => {
    const bytes = windowsBytes('shapes-x64.dll');
    const header = bytes.readUInt32LE(0x3c);
    bytes.writeUInt32LE(0xabcdef, header + 8);
    expect(identifyWindows(bytes).identity).toMatchObject({
      format: 'pe',
      cpu: 'amd64',
      codeId: '00abcdef5000',
      contents: ['names', 'unwind', 'code'],
    });
  });

  it('is absent from a DOS program', () => {
    expect(identifyWindows(Buffer.from('MZ'.padEnd(200, '\0'))).identity).toBeUndefined();
  });
});

describe.each(['x86', 'x64', 'arm64'])('the exports of an %s image', (cpu) => {
  it('name their own functions, and no private neighbour', async () => {
    const [image, pdb] = await Promise.all([
      openWindows(`shapes-${cpu}.dll`),
      openWindows(`shapes-${cpu}.pdb`),
    ]);
    const namesIn = (name: string) => [
      ...new Set(offsetsIn(pdb, name).map((offset) => framesText(image, offset))),
    ];
    expect(namesIn('geo::Grid::fill')).toEqual(['geo::Grid::fill(int)']);
    expect(namesIn('with_frame')).toEqual(['with_frame']);
    expect(namesIn('private_leaf')).toEqual(['']);
    expect(namesIn('private_frame')).toEqual(['']);
    expect(image.parameterSizeAt(offsetsIn(pdb, 'with_frame')[9])).toBe(cpu === 'x86' ? 12 : undefined);
  });
});

it.each([
  ['_plain', 'x86', 'symbols', { name: 'plain' }],
  ['_plain', 'x86', 'exports', { name: '_plain' }],
  ['_plain', 'amd64', 'symbols', { name: '_plain' }],
  ['_Sleep@4', 'x86', 'symbols', { name: 'Sleep', parameterSize: 4 }],
  ['@quick@12', 'x86', 'symbols', { name: 'quick', parameterSize: 4 }],
  ['vector@@32', 'amd64', 'symbols', { name: 'vector' }],
  ['__ZN3geo4markEi', 'x86', 'symbols', { name: 'geo::mark(int)' }],
] as const)('reads %s in %s %s', (symbol, cpu, table, expected) => {
  expect(readLinkerName(symbol, cpu, table)).toEqual(expected);
});

it('names the function behind an exported thunk of an incremental link', async () => {
  const bytes = windowsBytes('unwind-x64.dll');
  const plain = await openWindows(Buffer.from(bytes));
  const [[leaf], [between]] = [offsetsIn(plain, 'leaf'), offsetsIn(plain, 'between')];
  // `leaf` moves into a table of jumps at the start of the code, and `between` becomes its unexported body.
  const rvaBytes = (rva: number) => new Bytes().u32(rva).done();
  const exportsAt = bytes.indexOf('unwind-x64.dll');
  rvaBytes(leaf + 5).copy(bytes, bytes.indexOf(rvaBytes(leaf), exportsAt));
  rvaBytes(0).copy(bytes, bytes.indexOf(rvaBytes(between), exportsAt));
  const table = new Bytes().raw(Buffer.alloc(5, 0xcc));
  for (let slot = 0; slot < 4; slot++) table.u8(0xe9).u32(between - leaf - table.length - 4);
  table.done().copy(bytes, 0x400);
  expect(framesText(await openWindows(bytes), between)).toBe('leaf');
});

describe('MinGW', () => {
  const INLINED = 'bump gnu.c:5 < count_up gnu.c:11';

  it.each(['mingw-x86.dll', 'mingw-x64.dll', 'mingw-stripped.debug'])(
    'has its DWARF read in %s',
    async (name) => {
      expect(identifyWindows(name).identity.contents).toContain('lines');
      expect(answersOf(await openWindows(name))).toEqual(
        expect.arrayContaining([INLINED, expect.stringMatching(/^private_leaf\S* shapes.cpp:23$/)]),
      );
    },
  );

  it('unwinds x86 by .eh_frame', async () => {
    const table = await openWindows('mingw-x86.dll');
    const offsets = offsetsIn(table, 'count_up');
    const frame = {
      cpu: 'x86' as const,
      registers: { esp: STACK },
      stack: [...Array(10).fill(0), 0xb0, RETURN],
    };
    expect(unwindAt(table, offsets[20], frame)).toMatchObject({
      registers: { eip: RETURN, esp: STACK + 48n, ebx: 0xb0n },
    });
  });

  it('links a stripped image to a debug file that has neither code nor unwind data', async () => {
    expect(identifyWindows('mingw-stripped.dll').identity).toMatchObject({
      debugFile: 'mingw-stripped.debug',
      debugFileCrc: expect.any(Number),
      contents: ['names', 'unwind', 'code'],
    });
    expect(identifyWindows('mingw-stripped.debug').identity.contents).toEqual(['lines', 'names']);
    expect((await openWindows('mingw-stripped.debug')).unwindRuleAt(0x1008)).toBeUndefined();
  });
});

describe("an image in a dump's memory", () => {
  const module = { name: 'shapes-x64.dll', path: 'shapes-x64.dll', base: 0x7ff6_0000_0000n, size: 0x5000 };

  async function load(pages: number[]) {
    const file = await openWindows(module.name);
    const bytes = new Map<bigint, number>();
    for (const page of pages)
      store(bytes, module.base + BigInt(page << 12), file.readImage(page << 12, 0x1000));
    return { file, loaded: openLoadedImage(module, memoryOf(bytes)) };
  }

  it('gives what the file gives', async () => {
    const { file, loaded } = await load([0, 1, 2, 3, 4]);
    expect(loaded.identity).toEqual(identifyWindows(module.name).identity);
    expect(answersOf(loaded.table)).toEqual(answersOf(file));
    const frame = { cpu: 'amd64' as const, registers: { rsp: STACK }, stack: [9, RETURN] };
    expect(unwindAt(loaded.table, offsetsIn(file, 'with_frame')[2], frame)).toMatchObject({
      registers: { rip: RETURN },
    });
  });

  it('takes no function for a leaf just because .pdata was not saved', async () => {
    const { file, loaded } = await load([0, 1]);
    const offset = offsetsIn(file, 'with_frame')[20];
    expect(loaded.identity).toMatchObject({
      codeId: identifyWindows(module.name).identity.codeId,
      contents: ['code'],
    });
    expect([
      loaded.table.unwindRuleAt(offset),
      loaded.table.framesAt(offset),
      loaded.table.isCode(offset),
    ]).toEqual([undefined, [], true]);
  });

  it('needs the headers', async () => {
    expect((await load([1, 2, 3, 4])).loaded).toBeUndefined();
  });
});
