import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { runCli } from '../../support/cli';
import { fixture, scratchFolder } from '../../support/scratch';
import { describeWithTools } from '../../support/tools';

describeWithTools('a crash in a signal handler', ['gcc', 'gdb'], () => {
  it("is unwound through libc's signal frame and the vdso, with compressed split DWARF", () => {
    const cwd = scratchFolder({ 'interrupted.c': fs.readFileSync(fixture('dwarf/src/interrupted.c')) });
    execFileSync('gcc', ['-O2', '-w', '-g', '-gz', '-gsplit-dwarf', 'interrupted.c', '-o', 'interrupted'], {
      cwd,
    });
    const commands = ['run', 'continue', 'generate-core-file core'].flatMap((command) => ['-ex', command]);
    const options = { cwd, env: { PATH: process.env.PATH }, stdio: 'pipe' } as const;
    execFileSync('gdb', ['-nx', '-batch', '--readnever', ...commands, './interrupted'], options);

    const { frames } = JSON.parse(runCli(cwd, ['analyze', 'core', '--json']).stdout).crashing_thread;
    const own = frames.filter(({ module }) => module === 'interrupted').slice(0, 3);
    expect(own.map((frame) => `${frame.function}:${frame.line}`)).toEqual([
      'on_signal:11',
      'ask_the_time:13',
      'main:17',
    ]);
    expect(own[0].inlines).toMatchObject([{ function: 'record', line: 8 }]);
    expect(new Set(frames.slice(1).map(({ trust }) => trust))).toEqual(new Set(['cfi']));
  });
});
