import { describe, expect, it } from 'vitest';
import { sourceOfBytes } from '../../../src/io/byte-source';
import { readElf } from '../../../src/symbols/elf/elf-file';
import {
  framesAtMark,
  markIn,
  nativeBytes,
  nativeSource,
  openNative,
  SHELF_FRAMES,
  shelfFrames,
} from '../../support/native-symbols';

describe('functions, inlined calls and lines', () => {
  it.each(
    `gcc-dwarf2 gcc-dwarf3 gcc-dwarf4 gcc-dwarf5 gcc-dwarf64 gcc-lto gcc-x86 clang-dwarf4 clang-dwarf5
     clang-arm64 clang-thumb fixed-address gold partial-aranges zlib zlib-gnu zstd dwz dwz5
     gcc-split4 gcc-split5 clang-split5 gcc-types4 clang-types5 gcc-package4 clang-package5`.split(/\s+/),
  )('are read from %s', async (name) => {
    const table = await openNative(`elf/${name}`);
    expect(shelfFrames(table)).toEqual(SHELF_FRAMES);
    expect(table.notes).toEqual([]);
  });

  it('are read from a separate debug file, which has no code', async () => {
    const [debug, image] = [await openNative('elf/no-build-id.debug'), await openNative('elf/no-build-id')];
    expect(shelfFrames(debug, image)).toEqual(SHELF_FRAMES);
    expect(debug.isCode(markIn(image, 1))).toBe(true);
    expect(debug.readImage(markIn(image, 1), 4)).toHaveLength(0);
  });

  it('are read from Rust', async () => {
    expect(framesAtMark(await openNative('elf/rust'), 1)).toEqual([
      'shelf::store::Shelf::put /demo/src/shelf.rs:11',
      'shelf::store::Shelf::restock /demo/src/shelf.rs:16',
    ]);
  });

  it('take the names of classes from type units', async () => {
    const bytes = Buffer.from(nativeBytes('elf/clang-types5'));
    // Without these, the symbol table would supply the name.
    for (let at; (at = bytes.indexOf('_ZN5store5ShelfIiE7restock')) >= 0;) bytes.write('xx', at);
    expect(shelfFrames(await openNative(sourceOfBytes('types', bytes)))).toEqual(SHELF_FRAMES);
  });

  it('take scopes from the symbol table where the compiler recorded bare names', async () => {
    expect(framesAtMark(await openNative('elf/clang-lines-only'), 1)).toEqual([
      'put /demo/src/shelf.h:11',
      'fill /demo/src/shelf.cpp:6',
      'store::Shelf<int>::restock /demo/src/shelf.cpp:16',
    ]);
  });

  it.each(['gcc-dwarf2', 'gcc-dwarf5', 'clang-dwarf4', 'clang-dwarf5', 'gold'])(
    'never come from a function that the linker discarded, in %s',
    async (name) => {
      const table = await openNative(`elf/${name}`);
      const frames = Array.from({ length: 0x3000 }, (_, offset) => table.framesAt(offset)).flat();
      expect(frames.length).toBeGreaterThan(50);
      expect(
        frames.filter((frame) => /unused/.test(frame.function) || [22, 23].includes(frame.line)),
      ).toEqual([]);
    },
  );

  it('belong together where the linker folded two functions', async () => {
    const [frame] = framesAtMark(await openNative('elf/folded'), 1);
    expect(['first /demo/src/twins.c:3', 'second /demo/src/twins.c:10']).toContain(frame);
  });

  it.each(['clang-thumb', 'fixed-address'])('start where the symbol table says, in %s', async (name) => {
    const table = await openNative(`elf/${name}`);
    const { functionStart } = table.framesAt(markIn(table, 3)).at(-1);
    const entryPoint = Buffer.from(nativeBytes(`elf/${name}`)).readUInt32LE(24);
    expect(functionStart + table.linkedAddress).toBe(entryPoint & ~1);
  });
});

describe('without DWARF', () => {
  const WEIGH = 'store::(anonymous namespace)::weigh';

  it.each([
    ['symtab-only', [WEIGH]],
    ['mini-debug-info', [WEIGH]],
    ['dynsym-only', []],
    ['no-sections', []],
  ])('%s names what it lists, and nothing after a neighbour', async (name, local) => {
    expect(shelfFrames(await openNative(`elf/${name}`))).toEqual({
      1: ['store::Shelf<int>::restock'],
      2: local,
      3: ['start'],
      4: ['store::audit'],
    });
  });
});

describe('a related file', () => {
  it.each([
    ['missing', []],
    ['of another build', [nativeSource('elf/gcc-split5-audit.dwo'), nativeSource('elf/clang-package5.dwp')]],
    ['no ELF file', [sourceOfBytes('text', Buffer.from('text'))]],
  ])('that is %s costs the inlined calls, and says so', async (_, found) => {
    const table = await openNative('elf/gcc-split5', { findRelated: () => found });
    expect(framesAtMark(table, 1)).toEqual(['store::Shelf<int>::restock /demo/src/shelf.h:11']);
    expect(table.notes).toEqual([expect.stringContaining('/demo/elf/gcc-split5-shelf.dwo')]);
  });

  it('of dwz is refused when its id differs', async () => {
    const table = await openNative('elf/dwz', { findRelated: () => [nativeSource('elf/gcc-dwarf5')] });
    expect(table.notes).toEqual([expect.stringContaining('dwz.shared')]);
    expect(framesAtMark(table, 3)).toEqual(SHELF_FRAMES[3]);
  });
});

describe('damage', () => {
  function damaged(name: string, section: string, at: number, ...values: number[]) {
    const bytes = nativeBytes(name);
    const source = sourceOfBytes(name, bytes);
    bytes.set(values, readElf(source).sections.find((each) => each.name === section).offset + at);
    return openNative(source);
  }

  it('in .debug_aranges costs nothing', async () => {
    expect(shelfFrames(await damaged('elf/gcc-dwarf5', '.debug_aranges', 10, 77))).toEqual(SHELF_FRAMES);
  });

  it('in one unit leaves the others', async () => {
    const table = await damaged('elf/clang-dwarf5', '.debug_info', 4, 9);
    expect(framesAtMark(table, 4)).toEqual(SHELF_FRAMES[4]);
    expect(framesAtMark(table, 3)).toEqual(['start']);
    expect(table.notes).toEqual(['1 of its DWARF units could not be read.']);
  });

  it('in a compressed section is named', async () => {
    const table = await damaged('elf/zlib', '.debug_info', 40, 1, 2, 3, 4);
    expect(() => framesAtMark(table, 1)).toThrow(/^\.debug_info cannot be unpacked/);
  });

  it('that cut the file short is named', async () => {
    const bytes = nativeBytes('elf/gcc-dwarf5');
    await expect(openNative(sourceOfBytes('cut', bytes.subarray(0, 3000)))).rejects.toThrow(
      /section header table is cut off/,
    );
  });
});
