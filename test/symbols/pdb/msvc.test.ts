import { describe, expect, it } from 'vitest';
import { Bytes } from '../../support/minidump-builder-bytes';
import {
  framesText,
  identifyWindows,
  openWindows,
  RETURN,
  STACK,
  unwindAt,
} from '../../support/windows-symbols';
import {
  buildMsf,
  buildPdb,
  inlineSite,
  lines,
  procedure,
  record,
  sectionHeader,
  stringOffset,
  text,
  type CodeSymbol,
  type CompilandSpec,
  type PdbSpec,
} from './pdb-builder';

const functionId = (name: string, scope = 0) => record(0x1601, new Bytes().u32(scope, 0).raw(text(name)));
const methodId = (name: string, type: number) => record(0x1602, new Bytes().u32(type, 0).raw(text(name)));
const stringId = (value: string, pieces = 0) => record(0x1605, new Bytes().u32(pieces).raw(text(value)));
/** Each inlinee begins at line 100 of b.h. */
const inlinees = (...ids: number[]): [number, Bytes] => [
  0xf6,
  new Bytes().u32(0, ...ids.flatMap((id) => [id, 8, 100])),
];

function outer(sites: CodeSymbol[], ...subsections: [number, Bytes][]): CompilandSpec {
  return {
    code: [[0, 0x100]],
    symbols: [procedure('outer', 0, 0x100, sites)],
    subsections: [lines(0, 0x100, [0, [[0, 7]]]), ...subsections],
  };
}

async function answersAt(spec: PdbSpec, ...offsets: number[]) {
  const table = await openWindows(buildPdb(spec));
  return offsets.map((offset) => framesText(table, 0x1000 + offset));
}

describe('inline sites', () => {
  it('end a run of rows with a combined length and offset, and count the next offset from its start', async () => {
    // Line +1 at 0x10, line +2 at 0x14, line +4 at 0x19 for 8 bytes; b.h gives way to a.cpp at 0x90 for 2 bytes.
    const annotations = [6, 2, 3, 0x10, 11, 0x24, 6, 4, 12, 8, 5, 5, 0, 6, 7, 12, 2, 0x80, 0x77];
    const spec = {
      ids: [functionId('inner')],
      compilands: [outer([inlineSite(0x1000, annotations)], inlinees(0x1000))],
    };
    const answers = await answersAt(spec, 0xf, 0x10, 0x13, 0x14, 0x19, 0x20, 0x21, 0x8f, 0x91, 0x92);
    expect(answers.map((answer) => answer.replace(/(?: < )?outer a.cpp:7$/, ''))).toEqual([
      '',
      'inner b.h:101',
      'inner b.h:101',
      'inner b.h:102',
      'inner b.h:104',
      'inner b.h:104',
      '',
      '',
      'inner a.cpp:101',
      '',
    ]);
  });

  it('cost the function nothing when they are damaged', async () => {
    const table = await openWindows(
      buildPdb({
        ids: [new Bytes().u16(999, 0x1601)],
        compilands: [outer([inlineSite(0x1000, [12, 8, 0])])],
      }),
    );
    expect(framesText(table, 0x1000)).toBe('outer a.cpp:7');
    expect(table.notes).toEqual([expect.stringContaining('is damaged, so some inlined calls are missing')]);
  });

  it('are found inside blocks', async () => {
    const block = {
      kind: 0x1103,
      body: new Bytes().u32(8, 0).u16(1).u8(0),
      children: [inlineSite(0x1000, [12, 8, 0])],
    };
    const spec = { ids: [functionId('inner')], compilands: [outer([block], inlinees(0x1000))] };
    expect(await answersAt(spec, 0)).toEqual(['inner b.h:100 < outer a.cpp:7']);
  });

  it('take their names from another compiland after link-time code generation', async () => {
    const imports = new Bytes().u32(
      stringOffset('0.OBJ'),
      1,
      0x8000_1111,
      stringOffset('1.OBJ'),
      2,
      0x8000_2222,
      0x8000_3333,
    );
    const exports = new Bytes().u32(0x8000_2222, 0x1000, 0x8000_3333, 0x1001);
    const spec: PdbSpec = {
      ids: [functionId('decoy'), functionId('imported')],
      compilands: [
        outer([inlineSite(0x8010_0001, [12, 8, 0])], inlinees(0x8010_0001), [0xf7, imports]),
        { code: [], subsections: [[0xf8, exports]] },
      ],
    };
    expect(await answersAt(spec, 0)).toEqual(['imported b.h:100 < outer a.cpp:7']);
  });

  it('are named as their functions are when not inlined, however far into the stream', async () => {
    const box = record(0x1504, new Bytes().zeros(16).u16(0x8004).u32(70_000).raw(text('ns::Box<a::B>')));
    const union = record(0x1506, new Bytes().zeros(8).u16(4).raw(text('Bits')));
    const scopes = [
      stringId('ns::'),
      record(0x1604, new Bytes().u32(1, 0x1000)),
      stringId('?A0x1234abcd', 0x1001),
    ];
    const first = 0x1000 + scopes.length + 900;
    const ids = [
      ...scopes,
      ...Array(900).fill(functionId('filler')),
      methodId('{ctor}', 0x1000),
      methodId('{dtor}', 0x1000),
      methodId('get', 0x1001),
      functionId('f', 0x1002),
    ];
    const sites = [0, 1, 2, 3].map((at) => inlineSite(first + at, [12, 1, at]));
    const answers = await answersAt({ types: [box, union], ids, compilands: [outer(sites)] }, 0, 1, 2, 3);
    expect(answers.map((answer) => answer.split(' < ')[0])).toEqual([
      'ns::Box<a::B>::Box<a::B>',
      'ns::Box<a::B>::~Box<a::B>',
      'Bits::get',
      "ns::`anonymous namespace'::f",
    ]);
  });
});

describe('lines', () => {
  it('come from the nearest row of any file, the last of those at one address, and never from a marker', async () => {
    const table = lines(
      0,
      0x40,
      [
        0,
        [
          [0, 5],
          [0, 6],
        ],
      ],
      [8, [[0x10, 30]]],
      [
        0,
        [
          [0x20, 0xfeefee],
          [0x30, 0x8000_0009],
        ],
      ],
    );
    const compilands: CompilandSpec[] = [
      { code: [[0, 0x40]], symbols: [procedure('f', 0, 0x40)], subsections: [table] },
    ];
    expect(await answersAt({ compilands }, 0, 0x1f, 0x20, 0x3f, 0x40)).toEqual([
      'f a.cpp:6',
      'f b.h:30',
      'f a.cpp:',
      'f a.cpp:9',
      '',
    ]);
  });

  it('belong to the function that is named, where identical functions were folded', async () => {
    const symbols = [procedure('first', 0, 8), procedure('second', 0, 8)];
    const subsections = [lines(0, 8, [0, [[0, 1]]]), lines(0, 8, [0, [[0, 2]]])];
    expect(await answersAt({ compilands: [{ code: [[0, 8]], symbols, subsections }] }, 0)).toEqual([
      'first a.cpp:1',
    ]);
  });
});

it('names a cold part after the function that it was moved out of', async () => {
  const cold = { kind: 0x1132, body: new Bytes().u32(0x10, 0, 0x800, 0).u16(1, 1), children: [] };
  const compiland = outer(
    [inlineSite(0x1000, [12, 4, 0, 2, 1, 12, 4, 8])],
    inlinees(0x1000),
    lines(0x800, 0x10, [0, [[0, 12]]]),
  );
  compiland.code.push([0x800, 0x10]);
  compiland.symbols.push(cold);
  expect(await answersAt({ ids: [functionId('inner')], compilands: [compiland] }, 0x800, 0x808, 8)).toEqual([
    'outer a.cpp:12',
    'inner b.h:100 < outer a.cpp:12',
    'outer a.cpp:7',
  ]);
});

it('follows OMAP to where the linker had put the code', async () => {
  const debugStreams = {
    3: new Bytes().u32(0x4000, 0x1080, 0x4080, 0, 0x4100, 0x1000, 0x4180, 0),
    4: new Bytes().u32(0x1000, 0x4100, 0x1080, 0x4000),
    5: sectionHeader(0x4000, 0x200),
    10: sectionHeader(0x1000, 0x100),
  };
  const compiland = {
    ...outer([]),
    subsections: [
      lines(0, 0x100, [
        0,
        [
          [0, 1],
          [0x90, 2],
        ],
      ]),
    ],
  };
  const table = await openWindows(buildPdb({ debugStreams, compilands: [compiland] }));
  expect([0x4000, 0x4010, 0x4080, 0x4100, 0x1000].map((offset) => framesText(table, offset))).toEqual([
    'outer a.cpp:1',
    'outer a.cpp:2',
    '',
    'outer a.cpp:1',
    '',
  ]);
  expect([0x4104, 0x4000].map((offset) => table.framesAt(offset)[0].functionStart)).toEqual([
    0x4100,
    undefined,
  ]);
});

describe('unwinding', () => {
  it('reads FPO records, with and without ebp as the frame pointer', async () => {
    const fpo = new Bytes().u32(0x1000, 0x20, 2).u16(3, 0x0104).u32(0x1020, 0x20, 0).u16(0, 0xc003);
    const table = await openWindows(buildPdb({ machine: 0x14c, debugStreams: { 0: fpo } }));
    const frame = {
      cpu: 'x86' as const,
      registers: { esp: STACK, ebp: STACK + 8n },
      stack: [RETURN, 0, 0x77, RETURN],
    };
    expect(table.parameterSizeAt(0x1010)).toBe(12);
    expect(unwindAt(table, 0x1000, frame)).toMatchObject({ registers: { esp: STACK + 4n } });
    expect(unwindAt(table, 0x1010, frame)).toMatchObject({ registers: { esp: STACK + 16n } });
    expect(unwindAt(table, 0x1030, frame)).toMatchObject({ registers: { eip: RETURN, ebp: 0x77n } });
    expect(table.unwindRuleAt(0x1040)).toBeUndefined();
  });

  it('does not go by the size of an x64 frame that is still being built', async () => {
    const frameProc = { kind: 0x1012, body: new Bytes().u32(16, 0, 0, 8, 0).u16(0).u32(0) };
    const table = await openWindows(
      buildPdb({ compilands: [{ code: [[0, 64]], symbols: [procedure('f', 0, 64, [frameProc], [6, 58])] }] }),
    );
    const frame = { cpu: 'amd64' as const, registers: { rsp: STACK }, stack: [0, 0, 0, RETURN] };
    expect([2, 6, 60].map((at) => unwindAt(table, 0x1000 + at, frame) !== undefined)).toEqual([
      false,
      true,
      false,
    ]);
  });

  it('uses the copy of .pdata and .xdata', async () => {
    const blob = (rva: number, data: Bytes) => new Bytes().u32(1, 32, data.length, rva).zeros(16).raw(data);
    const pdb = buildPdb({
      debugStreams: {
        7: blob(0x3000, new Bytes().u8(1, 1, 1, 0, 1, 0x30)),
        8: blob(0x4000, new Bytes().u32(0x1000, 0x1020, 0x3000)),
      },
    });
    expect(identifyWindows(pdb).identity.contents).toContain('unwind');
    expect(
      unwindAt(await openWindows(pdb), 0x1010, {
        cpu: 'amd64',
        registers: { rsp: STACK },
        stack: [5, RETURN],
      }),
    ).toEqual({
      registers: { rbx: 5n, rip: RETURN, rsp: STACK + 16n },
    });
  });
});

describe('identity', () => {
  it("has the linker's age, not the count of later writes", () => {
    expect(identifyWindows(buildPdb({})).identity.debugId).toEqual({ signature: 'ab'.repeat(16), age: 2 });
  });

  it("is absent from a compiler's PDB of types", () => {
    expect(identifyWindows(buildMsf([new Bytes(), new Bytes().u32(1)])).identity).toBeUndefined();
  });

  it('says what a stripped or a fast link lacks', async () => {
    const stripped = buildPdb({ stripped: true, publics: [[0x10, '?run@Job@@QEAAXXZ']] });
    expect(identifyWindows(stripped).identity.contents).toEqual(['names']);
    const table = await openWindows(stripped);
    expect([0x100f, 0x1014].map((offset) => framesText(table, offset))).toEqual(['', 'Job::run(void)']);
    expect(table.notes).toEqual([expect.stringContaining('public symbols only')]);
    expect((await openWindows(buildPdb({ fastLink: true }))).notes).toEqual([
      expect.stringContaining('/DEBUG:FULL'),
    ]);
  });
});
