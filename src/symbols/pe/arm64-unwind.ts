import type { ByteSource } from '../../io/byte-source';
import { CPUS } from '../../model/cpu';
import type { UnwindInput, UnwindResult, UnwindRule } from '../symbol-table';
import { LR, type Arm64Step } from './arm64-codes';
import { arm64StepsAt } from './arm64-unwind-info';
import { FrameRestorer } from './frame-restorer';
import type { RuntimeFunction } from './runtime-function';

/** x0 to x28, fp, lr, sp and pc: their numbers' order, and the order of a CONTEXT after its first 8 bytes. */
const REGISTERS = CPUS.arm64.dwarfRegisters;

export function arm64Rule(image: ByteSource, entry: RuntimeFunction, rva: number): UnwindRule {
  const steps = arm64StepsAt(image, entry, rva);
  return {
    interruptsCaller: steps.some(
      ({ kind }) => kind === 'machine-frame' || kind === 'context' || kind === 'resumes-caller',
    ),
    unwind: (callee) => (callee.cpu === 'arm64' ? undo(steps, callee) : undefined),
  };
}

function undo(steps: Arm64Step[], callee: UnwindInput): UnwindResult | undefined {
  const frame = new FrameRestorer(callee);
  for (const step of steps) {
    switch (step.kind) {
      case 'store':
        step.registers.forEach((number, slot) => {
          const register = number <= LR && REGISTERS[number];
          if (register) frame.load(register, 'sp', step.offset + slot * 8);
        });
        frame.point('sp', 'sp', step.allocates);
        break;
      case 'set-frame':
        frame.point('sp', 'fp', -step.offset);
        break;
      case 'machine-frame':
        frame.load('pc', 'sp', 8);
        frame.load('sp', 'sp', 0);
        frame.point('lr', 'lr', 0);
        return frame.result('pc', 'sp');
      case 'context': {
        const context = frame.sum('sp', 8);
        if (context === undefined) return undefined;
        REGISTERS.forEach((register, index) => frame.loadFrom(register, context + BigInt(index * 8)));
        return frame.result('pc', 'sp');
      }
      case 'unsupported':
        return undefined;
      case 'end-of-fragment':
      case 'resumes-caller':
        break;
    }
  }
  frame.point('pc', 'lr', 0);
  return frame.result('pc', 'sp');
}
