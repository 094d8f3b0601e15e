import { describe, expect, it } from 'vitest';
import { runCli } from '../support/cli';
import { buildMinidump } from '../support/minidump-builder';
import { scratchFolder } from '../support/scratch';
import { symFile } from '../support/sym-text';

const dump = buildMinidump({
  os: 'windows',
  modules: [
    {
      path: 'C:\\app.exe',
      base: 0x40_0000,
      size: 0x8000,
      pdb: { guid: '0123456789abcdef'.repeat(2), age: 0 },
    },
  ],
  threads: [
    { registers: { rip: 0x40_1004, rsp: 0x9000 } },
    { name: 'idle', registers: { rip: 0x40_1008, rsp: 0xa000 } },
  ],
  exception: { code: 0xc000_0005, parameters: [1, 8] },
});
const symbols = symFile('FILE 0 C:\\src\\a.cpp\nFUNC 1000 10 0 store\n1000 10 42 0');

describe('crashscene analyze', () => {
  it('prints the crashing thread with the symbols beside the dump', () => {
    const { status, stdout } = runCli(scratchFolder({ 'in/crash.dmp': dump, 'in/any.sym': symbols }), [
      'analyze',
      'in/crash.dmp',
    ]);
    expect(status).toBe(0);
    expect(stdout).toContain('store  at C:\\src\\a.cpp:42  in app.exe');
    expect(stdout).not.toContain('idle');
  });

  it('reads standard input, and lists every thread in JSON', () => {
    const args = ['analyze', '-', '--json', '--symbols', scratchFolder({ 'deep/er/app.sym': symbols })];
    const { threads } = JSON.parse(runCli(scratchFolder(), args, dump).stdout);
    expect(threads).toMatchObject([
      { frames: [{ line: 42 }] },
      { thread_name: 'idle', frames: [{ function: 'store' }] },
    ]);
  });

  it('warns of a symbol path that does not exist', () => {
    const { stdout } = runCli(scratchFolder({ 'crash.dmp': dump }), [
      'analyze',
      'crash.dmp',
      '--symbols',
      'biuld',
    ]);
    expect(stdout).toContain('--symbols biuld: there is no such file or folder.');
  });

  it.each([
    [['analyze', 'absent.dmp'], 1, /^crashscene: absent\.dmp: there is no such file\n$/],
    [['analyze', 'empty.dmp'], 1, /^crashscene: empty\.dmp: .*empty.*\n$/],
    [['analyze'], 2, /^crashscene: missing required argument 'file'\n$/],
    [['analyze', 'crash.dmp', '--jsno'], 2, /^crashscene: unknown option '--jsno'.*\n$/],
    [['analyze', 'crash.dmp', '--crash', '2'], 2, /has no crash 2: it holds 1\n$/],
  ])('%j exits with %i and one line', (args, code, message) => {
    const { status, stdout, stderr } = runCli(scratchFolder({ 'empty.dmp': '', 'crash.dmp': dump }), args);
    expect({ status, stdout }).toEqual({ status: code, stdout: '' });
    expect(stderr).toMatch(message);
  });
});
