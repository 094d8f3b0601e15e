import { describe, expect, it } from 'vitest';
import { checkUnwinding } from '../../../scripts/differential/unwind-check';
import { fixture } from '../../support/scratch';
import { describeWithTools } from '../../support/tools';
import { offsetsIn, openWindows, RETURN, STACK, unwindAt } from '../../support/windows-symbols';

describeWithTools('against a simulation of the code', ['llvm-objdump', 'llvm-readobj'], () => {
  it.each([
    ['shapes-x64.dll', 'amd64', 70],
    ['mingw-x64.dll', 'amd64', 80],
    ['unwind-x64.dll', 'amd64', 25],
    ['shapes-arm64.dll', 'arm64', 70],
    ['unwind-arm64.dll', 'arm64', 50],
  ] as const)('every instruction of %s unwinds to its caller', async (name, cpu, atLeast) => {
    const table = await openWindows(name);
    const { outcomes } = checkUnwinding(fixture(`windows/${name}`), cpu, table);
    // The simulation enters every function by a call.
    const notCalled = offsetsIn(table, 'interrupt').map((offset) => 0x1_8000_0000 + offset);
    expect(outcomes.length).toBeGreaterThan(atLeast);
    expect(outcomes.filter(({ kind, address }) => kind && !notCalled.includes(address))).toEqual([]);
  });
});

describe('x64', async () => {
  const table = await openWindows('unwind-x64.dll');
  const split = offsetsIn(table, 'split');
  const frame = { cpu: 'amd64' as const, registers: { rsp: STACK } };
  const stack = [0, 0, 0, 0, 0xb0, RETURN, 0x51];

  it('undoes only the part of a prologue that has run', () => {
    expect(unwindAt(table, split[0], { ...frame, stack: [RETURN] })).toEqual({
      registers: { rip: RETURN, rsp: STACK + 8n },
    });
    expect(unwindAt(table, split[1], { ...frame, stack: [0xb0, RETURN] })).toEqual({
      registers: { rbx: 0xb0n, rip: RETURN, rsp: STACK + 16n },
    });
  });

  it('follows a cold part to its function, whose name it has too', () => {
    expect(unwindAt(table, split.at(-1), { ...frame, stack, interrupted: false })).toEqual({
      registers: { rsi: 0x51n, rbx: 0xb0n, rip: RETURN, rsp: STACK + 48n },
    });
  });

  it('finishes an epilogue that ends in a tail call', () => {
    const pop = split.find((offset) => table.readImage(offset, 1)[0] === 0x5b);
    expect(unwindAt(table, pop, { ...frame, stack: [0xb0, RETURN] })).toEqual({
      registers: { rbx: 0xb0n, rip: RETURN, rsp: STACK + 16n },
    });
  });

  it('takes a function without an entry for a leaf, at the top of a stack only', () => {
    const [leaf] = offsetsIn(table, 'leaf');
    expect(unwindAt(table, leaf, { ...frame, stack: [RETURN] })).toEqual({
      registers: { rip: RETURN, rsp: STACK + 8n },
    });
    expect(unwindAt(table, leaf, { ...frame, stack: [RETURN], interrupted: false })).toBeUndefined();
    expect(unwindAt(table, leaf, { ...frame, stack: [5] })).toBeUndefined();
  });

  it('goes through a machine frame to the code that was interrupted', () => {
    const offset = offsetsIn(table, 'interrupt')[1];
    expect(table.unwindRuleAt(offset).interruptsCaller).toBe(true);
    expect(unwindAt(table, offset, { ...frame, stack: [0xb9, 14, RETURN, 0x33, 0x202, 0x9000] })).toEqual({
      registers: { rbp: 0xb9n, rip: RETURN, rsp: 0x9000n },
    });
  });

  it('ends at a return address of zero, and fails where the stack was not saved', () => {
    expect(unwindAt(table, split[1], { ...frame, stack: [1, 0] })).toEqual({ outermost: true });
    expect(unwindAt(table, split[1], { ...frame, stack: [1] })).toBeUndefined();
  });
});

describe('arm64', async () => {
  const table = await openWindows('unwind-arm64.dll');
  const frame = { cpu: 'arm64' as const, registers: { sp: STACK, fp: STACK, lr: 1n } };

  it('expands packed data, also for a fragment', () => {
    const offsets = offsetsIn(table, 'one_with_lr');
    for (const offset of [offsets[16], offsets.at(-1)]) {
      expect(unwindAt(table, offset, { ...frame, stack: [0, 0, 0, 0, 19, RETURN] })).toEqual({
        registers: { x19: 19n, lr: RETURN, pc: RETURN, sp: STACK + 48n },
      });
    }
  });

  it('reads full data, from the frame pointer on', () => {
    const stack = [29, RETURN, 19, 20, 21, 22, 23];
    expect(
      unwindAt(table, offsetsIn(table, 'next_pairs')[32], {
        ...frame,
        registers: { sp: 16n, fp: STACK },
        stack,
      }),
    ).toEqual({
      registers: {
        x19: 19n,
        x20: 20n,
        x21: 21n,
        x22: 22n,
        x23: 23n,
        fp: 29n,
        lr: RETURN,
        pc: RETURN,
        sp: STACK + 80n,
      },
    });
  });

  it('restores every register from a CONTEXT', () => {
    const [offset] = offsetsIn(table, 'dispatcher');
    expect(table.unwindRuleAt(offset).interruptsCaller).toBe(true);
    const stack = [0x40_0007, ...Array.from({ length: 31 }, (_, number) => number), 0x9000, RETURN];
    expect(unwindAt(table, offset, { ...frame, stack })).toMatchObject({
      registers: { x0: 0n, x28: 28n, fp: 29n, lr: 30n, sp: 0x9000n, pc: RETURN },
    });
  });
});
