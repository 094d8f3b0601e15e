// Replays programs that ran in an emulator, and holds each unwound frame against the calls that really happened.
import { expect, it } from 'vitest';
import { CPUS, type Cpu, type Registers } from '../../../src/model/cpu';
import { memoryOf, nativeBytes, openNative, store } from '../../support/native-symbols';

const BASE = 0x100000n;

function* replay(name: string, cpu: Cpu) {
  const { instructionPointer: pc, stackPointer: sp, linkRegister, pointerSize } = CPUS[cpu];
  const bytes = new Map<bigint, number>();
  const memory = memoryOf(bytes);
  const registers: Registers = {};
  const callers: Registers[] = [];
  for (const line of Buffer.from(nativeBytes(`traces/${name}.trace`))
    .toString()
    .trim()
    .split('\n')) {
    for (const [key, value] of line.split(' ').map((word) => word.split('='))) {
      if (key.startsWith('@')) store(bytes, BigInt(`0x${key.slice(1)}`), Buffer.from(value, 'hex'));
      else if (value) registers[key] = BigInt(`0x${value}`);
    }
    if (line.endsWith('call')) {
      const { lr, ...saved } = registers;
      const pushed = {
        [pc]: memory.readUnsigned(registers[sp], pointerSize),
        [sp]: registers[sp] + BigInt(pointerSize),
      };
      callers.unshift({ ...saved, ...(linkRegister ? { [pc]: lr } : pushed) });
    } else if (
      callers[0] &&
      (registers[pc] | 1n) === (callers[0][pc] | 1n) &&
      registers[sp] === callers[0][sp]
    ) {
      callers.shift();
    }
    yield { frames: [{ ...registers }, ...callers], memory };
  }
}

// Where the tables describe only a function's body, the innermost frame is not compared.
it.each([
  ['eh-frame-amd64', 'amd64', 'every instruction'],
  ['eh-frame-x86', 'x86', 'every instruction'],
  ['debug-frame-amd64', 'amd64', 'every instruction'],
  ['eh-frame-arm64', 'arm64', 'calls'],
  ['debug-frame-thumb', 'arm', 'calls'],
  ['exidx-arm', 'arm', 'calls'],
  ['exidx-thumb', 'arm', 'calls'],
  ['compact-amd64', 'amd64', 'every instruction'],
  ['compact-amd64-frameless', 'amd64', 'every instruction'],
  ['compact-arm64', 'arm64', 'every instruction'],
  ['dwarf-mode-amd64', 'amd64', 'calls'],
  ['dwarf-mode-arm64', 'arm64', 'calls'],
] as const)('%s on %s restores the caller at %s', async (name, cpu, exactAt) => {
  const table = await openNative(`traces/${name}`);
  const wrong = new Set<string>();
  let deepest = 0;
  for (const { frames, memory } of replay(name, cpu)) {
    deepest = Math.max(deepest, frames.length);
    for (let depth = exactAt === 'calls' ? 1 : 0; depth + 1 < frames.length; depth++) {
      const registers = frames[depth];
      const interrupted = depth === 0;
      const offset =
        Number(registers[CPUS[cpu].instructionPointer] - BASE) - (interrupted ? 0 : cpu === 'arm' ? 2 : 1);
      const rule = table.unwindRuleAt(offset);
      // The compiler leaves a leaf without any frame out of the table; the walker knows that shape.
      if (!rule && name.endsWith('frameless') && table.framesAt(offset)[0].function === 'leaf') continue;
      const result = rule?.unwind({ cpu, registers, memory, moduleBase: BASE, interrupted });
      const caller = { ...registers, ...result?.registers };
      for (const [register, value] of Object.entries(frames[depth + 1])) {
        if (caller[register] !== value) wrong.add(`${register} at ${offset.toString(16)}`);
      }
    }
  }
  expect([...wrong]).toEqual([]);
  expect(deepest).toBeGreaterThanOrEqual(5);
});
