import type { ByteSource } from '../../io/byte-source';
import type { UnwindInput, UnwindResult, UnwindRule } from '../symbol-table';
import { LONGEST_EPILOGUE, readEpilogue } from './amd64-epilogue';
import { readUnwindChain, type Amd64Step, type Amd64UnwindInfo } from './amd64-unwind-info';
import { FrameRestorer } from './frame-restorer';
import type { RuntimeFunction } from './runtime-function';

export function amd64Rule(
  image: ByteSource,
  entry: RuntimeFunction,
  rva: number,
  entryAt: (rva: number) => RuntimeFunction | undefined,
): UnwindRule {
  const chain = readUnwindChain(image, entry);
  const steps = completedSteps(chain, rva);
  const frameRegister = chain.find((info) => info.frame)?.frame?.register;

  // A jump to a cold part of this function looks the same, but finds the frame in place at its target.
  function isTailCall(distance: number): boolean {
    const target = entryAt(rva + distance);
    return !target || completedSteps(readUnwindChain(image, target), rva + distance).length === 0;
  }

  function epilogueOf(callee: UnwindInput): Amd64Step[] | undefined {
    let code = image.read(rva, LONGEST_EPILOGUE);
    if (code.length === 0) code = callee.memory.read(callee.moduleBase + BigInt(rva), LONGEST_EPILOGUE);
    return readEpilogue(code, frameRegister, isTailCall);
  }

  const interruptsCaller = steps.some((step) => step.kind === 'machine-frame');
  return {
    interruptsCaller,
    unwind(callee) {
      if (callee.cpu !== 'amd64') return undefined;
      const epilogue = callee.interrupted && !interruptsCaller ? epilogueOf(callee) : undefined;
      return undo(epilogue ?? steps, callee);
    },
  };
}

function completedSteps(chain: Amd64UnwindInfo[], rva: number): Amd64Step[] {
  return chain.flatMap(({ begin, steps }, index) =>
    index > 0 ? steps : steps.filter(({ end }) => begin + end <= rva),
  );
}

function undo(steps: Amd64Step[], callee: UnwindInput): UnwindResult | undefined {
  const frame = new FrameRestorer(callee);
  // Saves count from the bottom of the fixed frame, which alloca leaves behind rsp.
  const setFrame = steps.find((step) => step.kind === 'set-frame');
  const bottom = setFrame ? frame.sum(setFrame.register, -setFrame.offset) : frame.get('rsp');
  const pop = (register: string): void => {
    frame.load(register, 'rsp', 0);
    frame.point('rsp', 'rsp', 8);
  };
  for (const step of steps) {
    switch (step.kind) {
      case 'push':
        pop(step.register);
        break;
      case 'allocate':
        frame.point('rsp', 'rsp', step.size);
        break;
      case 'set-frame':
        frame.point('rsp', step.register, -step.offset);
        break;
      case 'save':
        frame.loadFrom(step.register, bottom === undefined ? undefined : bottom + BigInt(step.offset));
        break;
      case 'machine-frame':
        frame.load('rip', 'rsp', step.hasErrorCode ? 8 : 0);
        frame.load('rsp', 'rsp', step.hasErrorCode ? 32 : 24);
        return frame.result('rip', 'rsp');
    }
  }
  pop('rip');
  return frame.result('rip', 'rsp');
}
