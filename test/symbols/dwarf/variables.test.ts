import { expect, it } from 'vitest';
import { CPUS, type Cpu } from '../../../src/model/cpu';
import type { SymbolVariable } from '../../../src/symbols/variables';
import { markIn, memoryOf, openNative } from '../../support/native-symbols';
import { offsetsIn, openWindows } from '../../support/windows-symbols';

/** Each register holds its DWARF number plus 100. */
function frameOf(cpu: Cpu) {
  const registers = Object.fromEntries(
    CPUS[cpu].dwarfRegisters.map((name, number) => [name, BigInt(100 + number)]),
  );
  return { cpu, registers, cfa: 0x8000n, memory: memoryOf(new Map()), moduleBase: 0n };
}
const declarations = (list: SymbolVariable[]) => list.map((each) => `${each.type().name} ${each.name}`);

function expectShelf(table, image, cpu: Cpu, argumentRegister: number) {
  const [put, fill, restock] = table.variablesAt(markIn(image, 1));
  expect(put.map(({ name }) => name)).toEqual(['this', 'slot', 'item']);
  expect(declarations(fill).slice(0, 2)).toEqual(['store::Shelf<int> & shelf', 'int count']);
  const [items] = restock[0].type().target().members();
  expect([items.name, items.offset, items.type().name, items.type().size]).toEqual([
    'items',
    0,
    'int [4]',
    16,
  ]);

  const [[count]] = table.variablesAt(markIn(image, 2));
  expect(count.locate(frameOf(cpu)).bytes.slice(0, 4)).toEqual([100 + argumentRegister, 0, 0, 0]);
  expect(count.locate({ ...frameOf(cpu), registers: {} })).toEqual({
    kind: 'unavailable',
    reason: 'register not recovered',
  });
}

const AMD64 =
  `gcc-dwarf2 gcc-dwarf3 gcc-dwarf4 gcc-dwarf5 gcc-dwarf64 gcc-types4 gcc-lto gcc-split4 gcc-split5
  gcc-package4 clang-dwarf4 clang-dwarf5 clang-types5 clang-split5 clang-package5 dwz dwz5 zlib`.split(/\s+/);

it.each([...AMD64.map((name) => [name, 'amd64', 5] as const), ['clang-arm64', 'arm64', 0] as const])(
  'finds variables, types and locations in %s',
  async (name, cpu, register) => {
    const table = await openNative(`elf/${name}`);
    expectShelf(table, table, cpu, register);
  },
);

it('finds them in a dSYM', async () => {
  const table = await openNative('macho/shelf.dSYM/Contents/Resources/DWARF/shelf', { cpu: 'arm64' });
  expectShelf(table, await openNative('macho/shelf', { cpu: 'arm64' }), 'arm64', 0);
});

it.each([
  ['mingw-x64.dll', 'amd64'],
  ['mingw-x86.dll', 'x86'],
] as const)('finds them in %s', async (name, cpu) => {
  const table = await openWindows(name);
  const offset = offsetsIn(table, 'count_up').find((each) => table.framesAt(each).length === 2);
  const [bump, countUp] = table.variablesAt(offset);
  expect([bump, countUp].map(declarations)).toEqual([
    ['volatile int * counter'],
    ['int start', 'volatile int counter'],
  ]);
  const { address } = countUp[1].locate(frameOf(cpu));
  expect(0x8000n - address).toBeLessThan(64n);
});

it.each(['gcc-dwarf5', 'clang-split5', 'dwz'])('finds a class by its name in %s', async (name) => {
  const table = await openNative(`elf/${name}`);
  expect(table.typeNamed('store::Shelf<int>').size).toBe(16);
  expect(table.typeNamed('Shelf<int>')).toBeUndefined();
});

it('tells code without variables from a build that describes none', async () => {
  const table = await openNative('elf/clang-lines-only');
  expect(table.variablesAt(markIn(table, 1))).toBeUndefined();
});

it('gives only bytes that the program cannot have changed as constants', async () => {
  const table = await openNative('elf/gcc-dwarf5');
  const mark = markIn(table, 1);
  expect([...table.readConstant(mark, 4)]).toEqual([1, 0xe0, 0xe9, 0x5c]);
  const writable = Array.from({ length: 0x2000 }, (_, at) => at).findLast(
    (at) => table.readImage(at, 1).length > 0,
  );
  expect(table.readConstant(writable, 1)).toBeUndefined();
});
