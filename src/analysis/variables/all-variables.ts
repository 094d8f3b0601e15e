import { LIMITS } from '../../io/limits';
import type { Crash } from '../../model/crash';
import type { Frame } from '../../model/frame';
import type { ProcessMemory } from '../../model/memory';
import type { SymbolProvider } from '../../symbols/symbol-provider';
import type { Value } from './value';
import { VariableReader } from './variable-reader';

export type VariablesByFrame = ReadonlyMap<Frame, Value[]>;

/** The variables of every walked thread, for a report. */
export async function allVariables(
  crash: Crash,
  memory: ProcessMemory | undefined,
  symbols: SymbolProvider,
): Promise<VariablesByFrame> {
  const reader = new VariableReader(crash, memory, symbols);
  const byFrame = new Map<Frame, Value[]>();
  for (const [thread, { frames }] of crash.threads.entries()) {
    for (const [index, frame] of frames.slice(0, LIMITS.framesWithVariables).entries()) {
      byFrame.set(frame, (await reader.variablesOf({ thread, frame: index })).variables);
    }
  }
  return byFrame;
}
