// From a walked stack to what symbols need in order to find a frame's variables.
import { CPUS } from '../../model/cpu';
import type { Thread } from '../../model/crash';
import type { Frame } from '../../model/frame';
import type { VariableFrame } from '../../symbols/variables';
import type { CodeMap, ModuleLocation } from '../../unwind/code-map';

type Shared = Pick<VariableFrame, 'cpu' | 'memory' | 'moduleBase'>;

export function locationOf({
  moduleIndex,
  moduleOffset,
  isReturnAddress,
}: Frame): ModuleLocation | undefined {
  if (moduleIndex === undefined || moduleOffset === undefined) return undefined;
  return { moduleIndex, offset: moduleOffset - (isReturnAddress ? 1 : 0) };
}

/** The range of the frames that share one physical frame with `frames[index]`. */
export function inlineGroup(frames: readonly Frame[], index: number): { innermost: number; holder: number } {
  let [innermost, holder] = [index, index];
  while (frames[innermost - 1]?.inline) innermost--;
  while (frames[holder]?.inline) holder++;
  return { innermost, holder };
}

export function variableFrame(code: CodeMap, shared: Shared, thread: Thread, index: number): VariableFrame {
  const { innermost, holder } = inlineGroup(thread.frames, index);
  const [frame, caller] = [thread.frames[holder], thread.frames[holder + 1]];
  const isCallerCertain = caller?.trust === 'cfi' && caller.isReturnAddress;
  return {
    ...shared,
    registers: frame?.registers ?? {},
    floatRegisters: innermost === 0 ? thread.floatRegisters : undefined,
    cfa:
      caller?.trust === 'cfi' || caller?.trust === 'cfi_scan'
        ? caller.registers?.[CPUS[shared.cpu].stackPointer]
        : frame && cfaByRule(code, shared, frame),
    caller: () =>
      isCallerCertain && caller.moduleIndex === frame?.moduleIndex
        ? variableFrame(code, shared, thread, holder + 1)
        : undefined,
  };
}

/** The rule still holds where the walk rejected the caller, as after the return address was overwritten. */
function cfaByRule(code: CodeMap, shared: Shared, frame: Frame): bigint | undefined {
  // A rule that looks for the return address, as on 32-bit Windows, only guesses where it finds none.
  const candidates: bigint[] = [];
  const result = code.unwindRuleAt(locationOf(frame))?.unwind({
    ...shared,
    registers: frame.registers ?? {},
    interrupted: !frame.isReturnAddress,
    calleeParameterSize: 0,
    isReturnAddress(address) {
      candidates.push(address);
      return false;
    },
  });
  return !result || result.outermost || candidates.length > 0
    ? undefined
    : result.registers[CPUS[shared.cpu].stackPointer];
}
