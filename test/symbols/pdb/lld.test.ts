import { describe, expect, it } from 'vitest';
import {
  answersOf,
  CODE_OFFSETS,
  identifyWindows,
  offsetsIn,
  openWindows,
  RETURN,
  STACK,
  unwindAt,
} from '../../support/windows-symbols';

describe.each([
  ['shapes-x86', 'x86'],
  ['shapes-x64', 'amd64'],
  ['shapes-arm64', 'arm64'],
  ['large-pages', 'amd64'],
])('%s.pdb', (name, cpu) => {
  it('has the id that its executable asks for', () => {
    const { identity } = identifyWindows(`${name}.pdb`);
    expect(identity).toMatchObject({ format: 'pdb', cpu, debugId: { age: 1 } });
    expect(identifyWindows(`${name}.dll`).identity).toMatchObject({
      debugId: identity.debugId,
      debugFile: `${name}.pdb`,
    });
    expect(identity.contents.includes('unwind')).toBe(cpu === 'x86');
  });

  it('gives functions, inlined calls and lines', async () => {
    const table = await openWindows(`${name}.pdb`);
    const answers = answersOf(table);
    expect(answers).toContainEqual(
      expect.stringMatching(
        /^geo::Span<volatile int>::put shapes.h:5 < geo::mark shapes.cpp:9 < geo::Grid::fill shapes.cpp:18$/,
      ),
    );
    expect(answers).toEqual(
      expect.arrayContaining([
        'private_leaf shapes.cpp:23',
        'with_frame shapes.cpp:28',
        'with_alloca shapes.cpp:39',
      ]),
    );
    const offsets = offsetsIn(table, 'with_frame');
    expect(table.framesAt(offsets.at(-1))).toMatchObject([
      { functionStart: offsets[0], file: 'C:\\demo\\shapes.cpp' },
    ]);
  });

  it('tells code from the rest', async () => {
    const table = await openWindows(`${name}.pdb`);
    expect([-1, 0, 0x1000, 0x2000, 0x9000].map((offset) => table.isCode(offset))).toEqual([
      false,
      false,
      true,
      false,
      false,
    ]);
    expect([-1, 0, 0x2000, 0x3000].flatMap((offset) => table.framesAt(offset))).toEqual([]);
  });
});

it('names no padding between procedures', async () => {
  const [pdb, image] = await Promise.all([openWindows('shapes-x86.pdb'), openWindows('shapes-x86.dll')]);
  const [withoutProcedures] = offsetsIn(pdb, '__chkstk');
  const padding = CODE_OFFSETS.filter(
    (offset) => offset < withoutProcedures && Buffer.from([0x90, 0x90]).equals(image.readImage(offset, 2)),
  );
  expect(padding).not.toEqual([]);
  expect(padding.flatMap((offset) => pdb.framesAt(offset))).toEqual([]);
});

it('names code without debug information by its public symbol, and no private neighbour', async () => {
  const [publics, full] = await Promise.all([openWindows('publics-x86.pdb'), openWindows('shapes-x86.pdb')]);
  expect(answersOf(publics)).toEqual(
    expect.arrayContaining(['geo::Grid::fill(int)', 'with_frame', 'with_alloca']),
  );
  expect(offsetsIn(publics, 'with_frame')).toHaveLength(offsetsIn(full, 'with_frame').length);
  expect(publics.parameterSizeAt(offsetsIn(publics, 'with_frame')[9])).toBe(12);
});

it('unwinds x86 by frame data, at the entry and once the frame is built', async () => {
  const table = await openWindows('shapes-x86.pdb');
  const [entry] = offsetsIn(table, 'with_frame');
  const inBody = CODE_OFFSETS.find((offset) => table.framesAt(offset)[0]?.line === 28);
  expect(table.parameterSizeAt(inBody)).toBe(12);
  const registers = { esp: STACK, ebp: 1n };
  expect(unwindAt(table, entry, { cpu: 'x86', registers, stack: [RETURN] })).toMatchObject({
    registers: { eip: RETURN, esp: STACK + 4n },
  });
  // 40 columns, then esi, edi, ebx and ebp.
  const stack = [RETURN, ...Array(39).fill(0), 0x51, 0xd1, 0xb0, 0xb9, RETURN];
  expect(unwindAt(table, inBody, { cpu: 'x86', registers, stack })).toMatchObject({
    registers: { eip: RETURN, esp: STACK + 45n * 4n, esi: 0x51n, edi: 0xd1n, ebx: 0xb0n, ebp: 0xb9n },
    scanned: false,
  });
});

describe('without the executable', () => {
  it('unwinds x64 by the size of the frame, and gives up the saved registers', async () => {
    const table = await openWindows('shapes-x64.pdb');
    const offset = offsetsIn(table, 'private_frame')[12];
    const frame = { cpu: 'amd64' as const, registers: { rsp: STACK, rbx: 1n }, interrupted: false };
    const caller = unwindAt(table, offset, { ...frame, stack: [RETURN, 0, 0, 0, 0, RETURN] });
    expect(caller).toMatchObject({ registers: { rip: RETURN, rsp: STACK + 48n, rbx: undefined } });
    expect(unwindAt(table, offset, { ...frame, stack: [RETURN, 0, 0, 0, 0, 77] })).toBeUndefined();
  });

  it('has no rule for a frame that alloca grows, unless the executable is there after all', async () => {
    const table = await openWindows('shapes-x64.pdb');
    const offset = offsetsIn(table, 'with_alloca')[20];
    expect(table.unwindRuleAt(offset)).toBeUndefined();
    expect((await openWindows('shapes-x64.pdb', 'shapes-x64.dll')).unwindRuleAt(offset)).toBeDefined();
  });

  it('knows an arm64 function without a frame', async () => {
    const table = await openWindows('shapes-arm64.pdb');
    const frame = { cpu: 'arm64' as const, registers: { sp: STACK, lr: RETURN } };
    expect(unwindAt(table, offsetsIn(table, 'private_leaf')[4], frame)).toEqual({
      registers: { pc: RETURN, sp: STACK },
    });
    expect(unwindAt(table, offsetsIn(table, 'with_frame')[40], frame)).toBeUndefined();
  });
});
