// Compiles a program, really crashes it under gdb, and reads the core file with the command line.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { runCli } from '../support/cli';
import { fixture } from '../support/scratch';
import { describeWithTools } from '../support/tools';

describeWithTools('a program that really crashed', ['g++', 'gdb'], () => {
  let folder;
  beforeAll(() => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'crashscene-test-'));
    fs.copyFileSync(fixture('diagnosis/crasher.cpp'), path.join(folder, 'crasher.cpp'));
    const flags = [
      '-g',
      '-O1',
      '-w',
      '-fstack-protector-strong',
      '-fno-stack-clash-protection',
      '-U_FORTIFY_SOURCE',
    ];
    execFileSync('g++', [...flags, 'crasher.cpp', '-o', 'crasher'], { cwd: folder });
  });
  afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));

  function crash(how: string) {
    const commands = ['set environment MALLOC_PERTURB_ 221', `run ${how}`, 'generate-core-file core'];
    const gdb = [
      '-nx',
      '-batch',
      '--readnever',
      ...commands.flatMap((command) => ['-ex', command]),
      './crasher',
    ];
    execFileSync('gdb', gdb, { cwd: folder, env: { PATH: process.env.PATH }, stdio: 'pipe' });
    return JSON.parse(runCli(folder, ['analyze', 'core', '--json']).stdout);
  }

  it('has its stack, with source lines, and its owner', () => {
    const { crashing_thread: thread, crash_info: info } = crash('null_write');
    const lines = fs.readFileSync(path.join(folder, 'crasher.cpp'), 'utf8').split('\n');
    const [top, caller] = thread.frames;
    expect(lines[top.line - 1]).toContain('account->balance = 7');
    expect(lines[caller.line - 1]).toContain('OFFER(null_write)');
    expect(info.diagnosis).toMatchObject({
      kind: 'null-dereference',
      summary: 'Wrote through a null pointer (+8) in null_write',
      guessed: false,
      owner: { kind: 'workspace' },
    });
  });

  const onEveryCpu = [
    ['null_call', 'null-call', /^Called a null function pointer in null_call$/],
    ['recursion', 'stack-overflow', /by recursion.*(ping → pong → ping|pong → ping → pong) repeats/],
    ['huge_frame', 'stack-overflow', /^Overflowed the stack in huge_frame/],
    ['failed_assert', 'assertion', /^Failed an assertion in failed_assert: zero > 41/],
    ['plain_abort', 'abort', /^Aborted in plain_abort$/],
    ['throw_standard', 'uncaught-exception', /std::runtime_error in throw_standard: the ledger is closed/],
    ['throw_own', 'uncaught-exception', /^Threw an uncaught bank::Overdrawn in throw_own/],
    ['double_free', 'heap-corruption', /^Found the heap damaged in double_free/],
    ['no_memory', 'out-of-memory', /^Ran out of memory in no_memory/],
    ['read_only', 'bad-address', /^Wrote to read-only memory/],
    ['use_after_free', 'freed-memory', /^Wrote through a pointer taken from freed memory in use_after_free/],
    ['smash_guard', 'stack-corruption', /^Overran a buffer on the stack in smash_guard/],
  ] as const;
  const onAmd64 = [
    ['divide', 'divide-by-zero', /^Divided by zero in divide.*Its divisor is 0/],
    ['divide_overflow', 'unknown', /^Overflowed a division/],
    ['trap', 'illegal-instruction', /^Ran into a trap instruction in trap/],
    ['text_pointer', 'bad-address', /^Wrote to the impossible address 0x216e75727265766f.*spell "overrun!"/],
    ['flipped_bit', 'bit-flip', /^Probably wrote to an address that is one bit off.*bit 55/],
    [
      'smash_return',
      'stack-corruption',
      /^Returned to the overwritten address 0x4141414141414141 in smash_return/,
    ],
  ] as const;

  it.each([...onEveryCpu, ...(process.arch === 'x64' ? onAmd64 : [])])(
    'by %s is diagnosed as %s',
    (how, kind, words) => {
      const { diagnosis } = crash(how).crash_info;
      const evidence = kind === 'null-call' ? [] : diagnosis.evidence;
      expect([diagnosis.summary, ...evidence].join(' ')).toMatch(words);
      expect(diagnosis.kind).toBe(kind);
    },
  );
});
