import { expect, it, vi } from 'vitest';
import { APP, functions, STACK, walk } from './walk';

vi.mock('../../src/io/limits', async (original) => {
  const limits = await original<typeof import('../../src/io/limits')>();
  return { ...limits, LIMITS: { ...limits.LIMITS, framesPerCrash: 25 } };
});

it('ends the stacks of threads that share one, once they pass the limit together', async () => {
  const registers = { rip: APP + 0x1010, rsp: STACK };
  const stack = { base: STACK, words: [...Array(9).fill(APP + 0x1020), 0] };
  const { crash } = await walk({
    registers,
    app: `${functions('recurse')}STACK CFI INIT 1000 100 .cfa: $rsp 8 + .ra: .cfa -8 + ^\n`,
    threads: Array.from({ length: 4 }, () => ({ registers, stack })),
  });
  const why = 'The stacks pass the limit of 25 frames in one crash.';
  expect(crash.threads.map(({ frames, endedEarly }) => [frames.length, endedEarly])).toEqual([
    [10, undefined],
    [10, undefined],
    [5, why],
    [1, why],
  ]);
});
