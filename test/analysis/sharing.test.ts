import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { sanitize } from '../../src/analysis/sharing/sanitize';
import { readMinidump } from '../../src/dumps/minidump/read-minidump';
import { sourceOfBytes } from '../../src/io/byte-source';
import { runCli } from '../support/cli';
import { buildMinidump, type DumpSpec } from '../support/minidump-builder';
import { Bytes } from '../support/minidump-builder-bytes';
import { fixture, scratchFolder } from '../support/scratch';
import { symbolsFromRecords } from '../support/sym-text';
import { describeWithTools } from '../support/tools';
import { APP, functions, LIB, STACK } from '../unwind/walk';

const SAMPLE = path.join(import.meta.dirname, '../../media/sample');
const SECRET = 'hunter2!';
const SECRET_WORD = Buffer.from(SECRET).readBigUInt64LE();
const read = (bytes: Uint8Array) => readMinidump(sourceOfBytes('crash.dmp', bytes));

async function sanitized(spec: DumpSpec, app = '') {
  const original = buildMinidump(spec);
  const openSymbols = () => ({ ...symbolsFromRecords({ app }), close() {} });
  const result = await sanitize(read(original), { name: 'crash.dmp', keepAnnotations: ['ver'], openSymbols });
  return { ...result, original, before: read(original).crash, after: read(result.bytes).crash };
}

describe('a sanitized dump', () => {
  const annotations = (file) => {
    const entries = Object.entries({ ver: '2.1', login: SECRET })
      .flat()
      .map((text) => file.utf8String(text));
    return new Bytes()
      .u32(1)
      .padTo(36)
      .u32(...file.add(new Bytes().u32(2, ...entries)), 0, 0);
  };
  const spec: DumpSpec = {
    modules: [
      {
        path: '/home/ada/bin/app',
        base: APP,
        size: 0x10000,
        buildId: '0123456789abcdef0123456789abcdef01234567',
      },
    ],
    threads: [
      {
        registers: { rip: APP + 0x1010, rsp: STACK, rax: SECRET_WORD, rbx: 8 },
        stack: { base: STACK, words: [SECRET_WORD, SECRET_WORD, APP + 0x2011, SECRET_WORD, APP + 0x3011] },
      },
    ],
    memory: [{ base: 0x9000_0000, words: [SECRET_WORD] }],
    exception: { code: 11, flags: 1, address: 8 },
    streams: [
      [0x43500001, annotations],
      [0x47670006, `app\0--password=${SECRET}\0`],
      [0x47670007, `TOKEN=${SECRET}\0`],
      [
        0x47670009,
        `400000-410000 r-xp 0 08:01 1 /home/ada/bin/app\n500000-510000 r--p 0 08:01 2 /srv/${SECRET}.txt\n`,
      ],
      [0x12345678, SECRET],
    ],
  };
  const symbols = `${functions('inner', 'outer', 'entry')}STACK CFI INIT 1000 100 .cfa: $rsp 24 + .ra: .cfa -8 + ^ $rbx: .cfa -16 + ^`;

  it('has lost a secret from the environment, an annotation, the stack, a register and the heap', async () => {
    const { bytes, original, changedThreads, removed, after } = await sanitized(spec, symbols);
    for (const text of [SECRET, '/ada/']) {
      expect(original.includes(text)).toBe(true);
      expect([text, Buffer.from(text, 'utf16le')].some((needle) => Buffer.from(bytes).includes(needle))).toBe(
        false,
      );
    }
    expect(changedThreads).toEqual([]);
    expect(after).toMatchObject({
      annotations: [{ name: 'ver', value: '2.1' }],
      modules: [{ path: '/home/user/bin/app' }],
    });
    expect(removed).toEqual(
      expect.arrayContaining([
        'the command line',
        '1 environment variable',
        '1 annotation: login',
        'the user name in 1 path',
      ]),
    );
  });

  it.each([
    ['x86', 'windows', { eip: APP + 0x1010, esp: STACK }, { guid: '3b7d84e5', age: 2, file: 'app.pdb' }],
    [
      'amd64',
      'windows',
      { rip: APP + 0x1010, rsp: STACK },
      { guid: '0123456789abcdef'.repeat(2), age: 3, file: 'app.pdb' },
    ],
    ['arm', 'ios', { pc: APP + 0x1010, sp: STACK }, { guid: '0123456789abcdef'.repeat(2), age: 0 }],
    ['arm64', 'mac', { pc: APP + 0x1010, sp: STACK }, { guid: '0123456789abcdef'.repeat(2), age: 0 }],
  ] as const)('of %s on %s keeps its system, modules, reason and stacks', async (cpu, os, registers, pdb) => {
    const { before, after, changedThreads } = await sanitized({
      cpu,
      os,
      time: 1_700_000_000,
      modules: [{ path: 'app', base: APP, size: 0x10000, timestamp: 77, version: [1, 2, 3, 4], pdb }],
      unloadedModules: [{ path: 'old', base: LIB, size: 0x1000 }],
      threads: [{ name: 'main', registers, stack: { base: STACK, words: [7, APP + 0x2014] } }],
      exception:
        os === 'windows' ? { code: 0xc0000005, parameters: [1, 8] } : { code: 1, flags: 1, address: 8 },
    });
    const { modules, unloadedModules, reason, time, system } = before;
    expect(after).toMatchObject({ modules, unloadedModules, reason, time, threads: [{ name: 'main' }] });
    expect(after.system).toMatchObject({ os: system.os, osVersion: system.osVersion, cpu });
    expect(changedThreads).toEqual([]);
  });

  it('can still be walked across a signal frame', async () => {
    const ucontext = [
      7,
      0,
      0,
      0,
      0,
      ...Array(15).fill(SECRET_WORD),
      STACK + 8 * 25,
      APP + 0x2000,
      0x10246,
      0x33,
    ];
    const stack = { base: STACK, words: [APP + 0x5001, ...ucontext, APP + 0x3011] };
    const cfi = 'STACK CFI INIT 1000 100 .cfa: $rsp 8 + .ra: .cfa -8 + ^';
    const { bytes, changedThreads } = await sanitized(
      { ...spec, threads: [{ registers: { rip: APP + 0x1010, rsp: STACK }, stack }] },
      cfi,
    );
    expect(changedThreads).toEqual([]);
    expect(Buffer.from(bytes).includes(SECRET)).toBe(false);
  });

  it.each([path.join(SAMPLE, 'crash.dmp'), fixture('cores/amd64-kernel.core.gz')])(
    'from a real crash has the same stacks (%#)',
    (input) => {
      const folder = scratchFolder();
      const threadsOf = (file: string) =>
        JSON.parse(runCli(folder, ['analyze', file, '--symbols', SAMPLE, '--json']).stdout).threads.map(
          ({ frames }) => frames.map(({ offset }) => offset),
        );
      expect(runCli(folder, ['sanitize', input, '-o', 'shared.dmp']).stdout).toContain(
        'Its stacks are the same',
      );
      expect(threadsOf('shared.dmp')).toEqual(threadsOf(input));
      expect(fs.readFileSync(path.join(folder, 'shared.dmp')).includes('round 7')).toBe(false);
    },
  );

  it('is never written over its input', () => {
    const folder = scratchFolder({ 'crash.dmp': buildMinidump(spec) });
    expect(runCli(folder, ['sanitize', 'crash.dmp', '-o', './crash.dmp']).stderr).toContain(
      'it is the dump being exported',
    );
    expect(fs.readFileSync(path.join(folder, 'crash.dmp'))).toEqual(buildMinidump(spec));
  });
});

it('refuses to make a core file of a Windows dump', () => {
  const folder = scratchFolder({ 'crash.dmp': buildMinidump({ os: 'windows' }) });
  expect(runCli(folder, ['export-core', 'crash.dmp', '-o', 'core'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Linux or Android'),
  });
});

describeWithTools('an exported core file', ['gdb'], () => {
  it.runIf(process.arch === 'x64')('gives gdb the backtrace and the variables', () => {
    const folder = scratchFolder();
    expect(runCli(folder, ['export-core', path.join(SAMPLE, 'crash.dmp'), '-o', 'core']).status).toBe(0);
    const commands = ['bt', 'frame 4', 'print label', 'x/i $pc'].flatMap((command) => ['-ex', command]);
    const output = execFileSync(
      'gdb',
      ['-nx', '-batch', ...commands, path.join(SAMPLE, 'build/ledger'), 'core'],
      { cwd: folder, encoding: 'utf8', stdio: 'pipe' },
    );
    expect(output).toMatch(
      /Ledger::post .* at ledger\.cpp:23[^]*Ledger::settle .*rounds=.*7\)[^]*settlement_worker .* at ledger\.cpp:40/,
    );
    expect(output).toContain('"round 7');
  });
});
