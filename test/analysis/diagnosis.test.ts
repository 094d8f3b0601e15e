import { describe, expect, it } from 'vitest';
import { analyze, NO_SYMBOLS } from '../../src/analysis/analyze';
import { disassemble } from '../../src/analysis/disassembly/disassemble';
import { shortName } from '../../src/analysis/short-name';
import { readMinidump } from '../../src/dumps/minidump/read-minidump';
import { sourceOfBytes } from '../../src/io/byte-source';
import { createCrash } from '../../src/model/crash';
import { buildMinidump } from '../support/minidump-builder';
import { symbolsFromRecords } from '../support/sym-text';
import { APP, functions, STACK, walk } from '../unwind/walk';

const CODE = APP + 0x1010;
const code = (hex: string) => ({ base: CODE, bytes: Buffer.from(hex.replaceAll(' ', ''), 'hex') });
const diagnosisOf = async (scene) =>
  (await walk({ app: functions('Slot<int>::store(long)'), words: [0], ...scene })).crash.diagnosis;
const SEGV = { code: 11, flags: 1 };

describe('a fault', () => {
  it('on arm64 is read from the instruction', async () => {
    const diagnosis = await diagnosisOf({
      cpu: 'arm64',
      registers: { pc: CODE, sp: STACK, x1: 0, x3: 0xffffffff00000002n },
      memory: [code('22 d8 63 f8')], // ldr x2, [x1, w3, sxtw #3]
      exception: { ...SEGV, address: 16 },
    });
    expect(diagnosis.summary).toBe('Read through a null pointer (+16) in Slot::store');
    expect(diagnosis.evidence[0]).toContain('x1 = 0x0');
  });

  it('far from zero is a null dereference when the base register is null', async () => {
    const diagnosis = await diagnosisOf({
      cpu: 'x86',
      registers: { eip: CODE, esp: STACK, ecx: 0 },
      memory: [code('89 81 00 00 02 00')], // mov [ecx+0x20000], eax
      exception: { ...SEGV, address: 0x20000 },
    });
    expect(diagnosis.summary).toBe('Wrote through a null pointer (+0x20000) in Slot::store');
  });

  it('that Linux reports at zero is no null dereference when the real address is impossible', async () => {
    const scene = {
      registers: { rip: CODE, rsp: STACK, rax: 0x1234_5678_9abc_def0n },
      exception: { code: 11, flags: 0x80 },
    };
    expect((await diagnosisOf({ ...scene, memory: [code('48 8b 00')] })).summary).toMatch(
      /^Read from the impossible address 0x123456789abcdef0/,
    );
    expect((await diagnosisOf(scene)).summary).toBe('Accessed memory at an invalid address in Slot::store');
  });

  it('that was sent with kill claims no address', async () => {
    const diagnosis = await diagnosisOf({
      registers: { rip: CODE, rsp: STACK },
      exception: { code: 11, flags: 0xfffffffa, address: 77 },
    });
    expect(diagnosis).toMatchObject({ kind: 'unknown', summary: 'SIGSEGV / SI_TKILL in Slot::store' });
  });

  it("in an inlined standard function is its caller's", async () => {
    const app =
      'INLINE_ORIGIN 0 std::char_traits<char>::length\nFUNC 1000 100 0 main\nINLINE 0 1 0 0 1000 100';
    const diagnosis = await diagnosisOf({ app, registers: { rip: CODE, rsp: STACK }, exception: SEGV });
    expect(diagnosis.owner.description).toBe("In the program's own code (app).");
  });

  it.each([
    [
      'C:\\Chat\\Chat.exe',
      'electron.exe.pdb',
      { kind: 'runtime', label: 'Electron', description: 'In Electron itself (Chat.exe).' },
    ],
    [
      'C:\\Chat\\sqlite3.node',
      'sqlite3.pdb',
      { label: 'Node module', description: 'In a native Node module (sqlite3.node).' },
    ],
  ])('in %s says whose it is', async (path, file, expected) => {
    const { owner } = await diagnosisOf({
      os: 'windows',
      modules: [{ path, base: APP, size: 0x10000, pdb: { guid: '1'.repeat(32), file } }],
      threads: [{ registers: { rip: CODE, rsp: STACK } }],
      exception: { code: 0xc0000005, parameters: [0, 8] },
    });
    expect(owner).toMatchObject(expected);
  });

  it('in a graphics driver says so', async () => {
    const diagnosis = await diagnosisOf({
      os: 'windows',
      modules: [
        {
          path: 'C:\\Windows\\System32\\DriverStore\\FileRepository\\x\\nvwgf2umx.dll',
          base: APP,
          size: 0x10000,
        },
      ],
      registers: { rip: CODE, rsp: STACK },
      exception: { code: 0xc0000005, parameters: [0, 0xcdcdcdcdcdcdcdd5n] },
    });
    expect(diagnosis).toMatchObject({ kind: 'bad-address', owner: { kind: 'driver' } });
    expect(diagnosis.summary).toContain('uninitialised memory');
  });
});

describe('on Windows', () => {
  const registers = { rip: CODE, rsp: STACK };

  it.each([
    [0xc00000fd, [], 'stack-overflow'],
    [0xc0000374, [], 'heap-corruption'],
    [0xc0000409, [2], 'stack-corruption'],
    [0xc0000409, [7], 'abort'],
    [0xc0000409, [10], 'abort'],
    [0x80000003, [], 'abort'],
    [0xe0000008, [], 'out-of-memory'],
    [0xc000001d, [], 'illegal-instruction'],
    [0x0517a7ed, [], 'no-crash'],
    [0x12345678, [], 'unknown'],
  ])('exception %d with %j is %s', async (exceptionCode, parameters, kind) => {
    expect(
      (await diagnosisOf({ os: 'windows', registers, exception: { code: exceptionCode, parameters } })).kind,
    ).toBe(kind);
  });

  it("reads a C++ exception's type and message from its throw information", async () => {
    const tables = Buffer.alloc(0x200);
    const links = { 0x0c: 0x8020, 0x20: 2, 0x24: 0x8040, 0x28: 0x8060, 0x44: 0x8080, 0x64: 0x8100 };
    for (const [at, value] of Object.entries(links)) tables.writeUInt32LE(value, Number(at));
    tables.write('.?AVruntime_error@std@@', 0x90);
    tables.write('.?AVexception@std@@', 0x110);
    tables.write('disk is full', 0x180);
    const diagnosis = await diagnosisOf({
      os: 'windows',
      registers,
      words: [0, APP + 0x8180],
      memory: [{ base: APP + 0x8000, bytes: tables }],
      exception: { code: 0xe06d7363, parameters: [0x19930520, STACK, APP + 0x8000, APP] },
    });
    expect(diagnosis.summary).toBe('Threw an uncaught std::runtime_error in Slot::store: disk is full');
  });
});

it.each([
  ['java.lang.NullPointerException', undefined, 'null-dereference'],
  ['TypeError', "Cannot read properties of undefined (reading 'id')", 'null-dereference'],
  ['java.lang.StackOverflowError', undefined, 'stack-overflow'],
  ['ZeroDivisionError', 'division by zero', 'divide-by-zero'],
  ['heap-use-after-free', undefined, 'freed-memory'],
  ['System.IO.IOException', 'Disk full', 'uncaught-exception'],
  ['data race', undefined, 'unknown'],
])('a logged %s keeps its words and is sorted into a kind', async (type, message, kind) => {
  const threads = [{ frames: [{ trust: 'prewalked', function: 'shop.Cart.add' } as const] }];
  const crash = createCrash('Test', { reason: { type, message }, threads, crashingThread: 0 });
  const { diagnosis } = await analyze({ crash }, { symbols: NO_SYMBOLS });
  expect(diagnosis.kind).toBe(kind);
  expect(diagnosis.summary).toContain(kind === 'stack-overflow' ? 'in Cart.add' : `${type} in Cart.add`);
});

it("reads an assertion's text from the local binary, past the size that the dump gives the module", async () => {
  const strings = Buffer.from('queue.c\0used < 4\0');
  const call = Buffer.from('488d35e90f0000 488d3dea0f0000 e800000000'.replaceAll(' ', ''), 'hex');
  const image = Buffer.concat([Buffer.alloc(0x1010), call, Buffer.alloc(0xff0 - call.length), strings]);
  const table = {
    framesAt: () => [{ function: 'push', functionStart: 0x1010, file: '/src/queue.c', line: 5 }],
    unwindRuleAt: () => undefined,
    readImage: (offset, length) => image.subarray(offset, offset + length),
  };
  const dump = buildMinidump({
    modules: [{ path: '/opt/app', base: APP, size: 0x2000 }],
    threads: [{ registers: { rip: 0x10, rsp: STACK }, stack: { base: STACK, words: [CODE + call.length] } }],
    exception: { code: 6 },
  });
  const symbols = {
    load: async (module, request) => ({ ...(await NO_SYMBOLS.load(module, request)), table }),
  };
  const { diagnosis } = await analyze(readMinidump(sourceOfBytes('a.dmp', dump)), { symbols });
  expect(diagnosis.summary).toBe('Failed an assertion in push: used < 4');
});

it("does not repeat a sanitizer's kind of error", async () => {
  const reason = { type: 'double-free', message: 'AddressSanitizer: double-free on 0x10' };
  const { diagnosis } = await analyze({ crash: createCrash('Test', { reason }) }, { symbols: NO_SYMBOLS });
  expect(diagnosis.summary).toBe('double-free: on 0x10');
});

it('disassembles around an address, with lines and the names of callees', async () => {
  const dump = buildMinidump({
    modules: [{ path: '/opt/app', base: APP, size: 0x10000 }],
    memory: [code('55 48 89 e5 e8 e7 0f 00 00 48 89 50 08 c3 48')],
  });
  const symbols = symbolsFromRecords({
    app: 'FILE 0 a.c\nFUNC 1010 e 0 f\n1010 9 3 0\n1019 5 4 0\nFUNC 2000 8 0 g',
  });
  const range = { address: BigInt(CODE + 9), before: 2, after: 5 };
  expect(await disassemble(readMinidump(sourceOfBytes('a.dmp', dump)), symbols, range)).toMatchObject([
    { text: 'mov rbp, rsp', line: 3 },
    { text: 'call 0x402000', callee: 'g' },
    { text: 'mov [rax+8], rdx', bytes: '48895008', line: 4 },
    { text: 'ret' },
  ]);
});

it.each([
  ['bank::Slot<bank::Account>::store(long) const', 'Slot::store'],
  ['void ns::(anonymous namespace)::run<int>(int)', 'ns::run'],
  ['Matrix::operator()(int, int)', 'Matrix::operator()'],
  ['Log::operator<<(char const*)', 'Log::operator<<'],
  ['-[Window draw:]', '-[Window draw:]'],
  ['com.example.Cart.add', 'Cart.add'],
  ['<module>', '<module>'],
])('%s is %s for short', (name, short) => expect(shortName(name)).toBe(short));
