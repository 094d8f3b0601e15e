// The records that only MSVC writes, in the patterns of its real output.
import { describe, expect, it } from 'vitest';
import type { Cpu, Registers } from '../../../src/model/cpu';
import { Bytes } from '../../support/minidump-builder-bytes';
import { memoryOf, store } from '../../support/native-symbols';
import { openWindows, STACK, unwindAt, RETURN } from '../../support/windows-symbols';
import {
  buildPdb,
  FRAME_PROGRAM,
  procedure,
  record,
  stringOffset,
  text,
  type CodeSymbol,
  type PdbSpec,
} from './pdb-builder';

const [INT, RCX, RBX, RSP, EAX, X26] = [0x74, 330, 329, 335, 17, 76];
const MACHINES = { x86: 0x14c, amd64: 0x8664, arm64: 0xaa64, arm: 0x1c4 };
const [START, SIZE, PROLOGUE, FRAME] = [0x100, 0x80, 0x10, 0x28];
const [HAS_FRAME_POINTER, OPTIMISED] = [1, 0x80];
const FIRST_TYPE = 0x1000;

const symbol = (kind: number, body: Bytes): CodeSymbol => ({ kind, body });
const local = (name: string, flags = 0, type = INT) =>
  symbol(0x113e, new Bytes().u32(type).u16(flags).raw(text(name)));
const range = (head: Bytes, from: number, to: number, ...gaps: number[]) =>
  head.u32(START + from).u16(1, to - from, ...gaps);
const inRegister = (register: number, from: number, to: number, ...gaps: number[]) =>
  symbol(0x1141, range(new Bytes().u16(register, 0), from, to, ...gaps));
const inSlot = (offset: number, from: number, to: number) =>
  symbol(0x1142, range(new Bytes().u32(offset), from, to));
const alwaysInSlot = (offset: number) => symbol(0x1144, new Bytes().u32(offset));
const relative = (name: string, register: number, offset: number) =>
  symbol(0x1111, new Bytes().u32(offset, INT).u16(register).raw(text(name)));
const frameOf = (bases: number) =>
  symbol(
    0x1012,
    new Bytes()
      .u32(FRAME, 0, 0, 0, 0)
      .u16(0)
      .u32((bases * 5) << 14),
  );

/** Type 0x1001 is a function of two arguments. */
const SIGNATURE = [
  record(0x1201, new Bytes().u32(2, INT, INT)),
  record(0x1008, new Bytes().u32(INT).u16(0, 2).u32(FIRST_TYPE)),
];

interface Case extends Pick<PdbSpec, 'types' | 'debugStreams'> {
  cpu?: Cpu;
  flags?: number;
  version?: number;
  /** The function's first bytes, as the dump holds them. */
  code?: number[];
}

/** Word N of the stack holds 1000 + N, so a value tells which slot was read. */
async function functionWith(records: CodeSymbol[], options: Case = {}) {
  const {
    cpu = 'amd64',
    flags = OPTIMISED,
    version = 19,
    code = [],
    types = SIGNATURE,
    debugStreams,
  } = options;
  const compiler = new Bytes()
    .u32(1)
    .u16(0, version, 0, 0, 0, version, 0, 0, 0)
    .raw(text('Microsoft (R) Optimizing Compiler'));
  const body = new Bytes()
    .u32(0, SIZE, PROLOGUE, SIZE, FIRST_TYPE + 1, START)
    .u16(1)
    .u8(flags)
    .raw(text('f'));
  const own = { ...procedure('f', START, SIZE, [...records, frameOf(cpu === 'amd64' ? 1 : 0)]), body };
  const compilands: PdbSpec['compilands'] = [
    { code: [[START, SIZE]], symbols: [symbol(0x113c, compiler), own] },
  ];
  const table = await openWindows(buildPdb({ machine: MACHINES[cpu], compilands, types, debugStreams }));
  const words = new Bytes()
    .integers(
      8,
      Array.from({ length: 32 }, (_, index) => 1000 + index),
    )
    .done();
  const bytes = store(store(new Map(), STACK, words), BigInt(0x1000 + START), Uint8Array.from(code));
  const memory = memoryOf(bytes);
  const variablesAt = (offset: number) => table.variablesAt?.(0x1000 + START + offset)?.[0] ?? [];
  const valuesAt = (offset: number, registers: Registers = {}) =>
    variablesAt(offset).map((variable) => {
      const found = variable.locate({
        cpu,
        registers: { rsp: STACK, ...registers },
        cfa: undefined,
        memory,
        moduleBase: 0n,
      });
      const value =
        found.kind === 'memory'
          ? memory.readUnsigned(found.address, 4)
          : 'bytes' in found
            ? found.bytes[0]
            : 'reason' in found && found.reason;
      return `${variable.kind} ${variable.name} = ${value}`;
    });
  return { table, bytes, variablesAt, valuesAt };
}

describe('an optimised function', () => {
  const homed = [
    local('size', 1),
    inRegister(RCX, 0, 0x20),
    alwaysInSlot(FRAME + 8),
    relative('size', RSP, FRAME + 8),
  ];

  it("does not show an argument's slot that it never fills", async () => {
    const savesRbxThere = [0x48, 0x89, 0x5c, 0x24, 0x08];
    const { valuesAt } = await functionWith(homed, { code: savesRbxThere });
    expect(valuesAt(0x18, { rcx: 7n })).toEqual(['argument size = 7']);
    expect(valuesAt(0x18)).toEqual(['argument size = register not recovered']);
    expect(valuesAt(0x30, { rcx: 7n })).toEqual(['argument size = optimised out']);
  });

  it.each([
    ['rsp', [0x48, 0x89, 0x5c, 0x24, 0x10, 0x89, 0x4c, 0x24, 0x08]],
    ['a copy of rsp', [0x4c, 0x8b, 0xdc, 0x49, 0x89, 0x4b, 0x08]],
  ])('shows the slot that its prologue fills through %s', async (_, code) => {
    expect((await functionWith(homed, { code })).valuesAt(0x30)).toEqual(['argument size = 1006']);
  });

  it('shows a spill, but not a slot that is listed before the value exists', async () => {
    const spilled = [local('spilled'), inRegister(RBX, 0x10, 0x20), inSlot(8, 0x20, SIZE)];
    const unset = [local('unset'), inRegister(EAX, 0x24, 0x28), inSlot(16, 0x20, SIZE)];
    const { valuesAt } = await functionWith([...spilled, ...unset]);
    expect(valuesAt(0x30)).toEqual(['local spilled = 1001', 'local unset = optimised out']);
  });

  it('shows an argument with two slots only while they agree', async () => {
    const { valuesAt, bytes } = await functionWith([
      local('fifth', 1),
      alwaysInSlot(8),
      alwaysInSlot(FRAME + 40),
    ]);
    expect(valuesAt(0x30)).toEqual(['argument fifth = optimised out']);
    store(bytes, STACK + 8n, new Bytes().u32(1010).done());
    expect(valuesAt(0x30)).toEqual(['argument fifth = 1010']);
  });

  it('heeds gaps, lists a name once, and leaves out globals that it keeps in registers', async () => {
    const first = [local('i'), inRegister(RBX, 0x10, 0x40, 8, 8)];
    const second = [local('i'), inRegister(RCX, 0x40, 0x50)];
    const { valuesAt } = await functionWith([
      ...first,
      local('global', 0x200),
      inRegister(RCX, 0, SIZE),
      ...second,
    ]);
    const values = [0x17, 0x18, 0x20, 0x40].flatMap((offset) => valuesAt(offset, { rbx: 1n, rcx: 2n }));
    expect(values).toEqual(['local i = 1', 'local i = optimised out', 'local i = 1', 'local i = 2']);
  });

  it('takes the base of an arm64 frame from the older records', async () => {
    const { valuesAt } = await functionWith([local('n'), inSlot(16, 0x20, SIZE), relative('n', X26, 16)], {
      cpu: 'arm64',
    });
    expect(valuesAt(0x30, { x26: STACK })).toEqual(['local n = 1002']);
  });
});

describe('a function with the older records alone', () => {
  const records = [relative('a', RSP, FRAME + 8), relative('b', RSP, FRAME + 16), relative('sum', RSP, 0)];

  it('has as many arguments as its type, and no slots in its prologue', async () => {
    const { valuesAt } = await functionWith(records, { flags: 0 });
    expect(valuesAt(0x30)).toEqual(['argument a = 1006', 'argument b = 1007', 'local sum = 1000']);
    expect(valuesAt(4)[0]).toBe('argument a = not yet initialised');
  });

  it('must show in its code that it saves an argument, if its compiler does not mark optimised code', async () => {
    const { valuesAt } = await functionWith(records, {
      flags: 0,
      version: 16,
      code: [0x89, 0x54, 0x24, 0x10],
    });
    expect(valuesAt(0x30)).toEqual(['argument a = optimised out', 'argument b = 1007', 'local sum = 1000']);
  });

  it('has variables relative to ebp, in registers, and constants on x86', async () => {
    const bpRelative = (name: string, offset: number) =>
      symbol(0x110b, new Bytes().u32(offset, INT).raw(text(name)));
    const register = symbol(0x1106, new Bytes().u32(INT).u16(6).raw(text('high')));
    const constant = symbol(0x1107, new Bytes().u32(INT).u16(42).raw(text('limit')));
    const all = [constant, bpRelative('a', 8), register, bpRelative('sum', -8)];
    const { valuesAt } = await functionWith(all, { cpu: 'x86', flags: HAS_FRAME_POINTER });
    expect(valuesAt(0x30, { ebp: STACK + 16n, ecx: 0x0900n })).toEqual([
      'argument a = 1003',
      'argument high = 9',
      'local limit = 42',
      'local sum = 1001',
    ]);
    const frameless = await functionWith(all, { cpu: 'x86' });
    expect(frameless.valuesAt(0x30, { ebp: STACK })[0]).toBe('argument a = optimised out');
  });
});

it('reads a field list that goes on in another record, past methods and a virtual base', async () => {
  const member = (name: string, offset: number) =>
    new Bytes().u16(0x150d, 3).u32(INT).u16(offset).raw(text(name));
  const virtualMethod = new Bytes()
    .u16(0x1511, 4 << 2)
    .u32(0, 8)
    .raw(text('run'));
  const virtualBase = new Bytes().u16(0x1401, 3).u32(FIRST_TYPE, 0).u16(0, 1);
  const struct = (name: string, fields: number) =>
    record(0x1505, new Bytes().u16(0, 0).u32(fields, 0, 0).u16(16).raw(text(name)));
  const types = [
    struct('Base', 0),
    record(0x1203, member('z', 12)),
    record(
      0x1203,
      virtualBase
        .raw(virtualMethod)
        .raw(member('y', 8))
        .u16(0x1404, 0)
        .u32(FIRST_TYPE + 1),
    ),
    struct('Derived', FIRST_TYPE + 2),
  ];
  const { variablesAt } = await functionWith([local('object', 0, FIRST_TYPE + 3)], { types });
  const type = variablesAt(0x30)[0].type();
  const members = type.kind === 'record' ? type.members() : [];
  expect(members.map(({ name, offset }) => `${name}@${offset}`)).toEqual(['Base@undefined', 'y@8', 'z@12']);
});

it('does not hand a caller the registers that x86 frame data saves without a place', async () => {
  const unwindSaving = async (savedBytes: number) => {
    const frameData = new Bytes()
      .u32(0x1000 + START, SIZE, 0, 0, 0, stringOffset(FRAME_PROGRAM))
      .u16(0, savedBytes)
      .u32(4);
    const { table } = await functionWith([], { cpu: 'x86', debugStreams: { 9: frameData } });
    const registers = { esp: STACK, ebp: STACK + 4n, esi: 5n };
    return unwindAt(table, 0x1000 + START + 0x30, { cpu: 'x86', registers, stack: [3, 0, RETURN] });
  };
  const registers = { eip: RETURN, esp: expect.anything(), ebp: expect.anything(), ebx: 3n };
  // The walker carries over the absent ones, and shows them only where none can have been saved.
  expect(await unwindSaving(4)).toEqual({ registers });
  expect(await unwindSaving(8)).toEqual({ registers, omitsSaves: true });
});
