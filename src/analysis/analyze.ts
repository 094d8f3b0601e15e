// Turns a capture into a finished crash: stacks walked, frames named, and each module's symbols accounted for.
import { LIMITS } from '../io/limits';
import type { Capture } from '../model/capture';
import type { Crash, Thread } from '../model/crash';
import type { Diagnosis } from '../model/diagnosis';
import type { Frame } from '../model/frame';
import type { Module } from '../model/module';
import type { SymbolProvider } from '../symbols/symbol-provider';
import { CodeMap } from '../unwind/code-map';
import { Machine } from '../unwind/machine';
import { walkStack } from '../unwind/walk-stack';
import { diagnose } from './diagnosis/diagnose';
import type { IsWorkspaceFile } from './diagnosis/owner';
import { FrameNamer, modulesInUse } from './name-frames';

interface AnalyzeOptions {
  symbols: SymbolProvider;
  signal?: AbortSignal;
  /** With `crashing`, the other threads stay as they were read. */
  threads?: 'all' | 'crashing';
  /** Grouping needs only the stack, and is spared loading a disassembler. */
  skipDiagnosis?: boolean;
  /** Lets the diagnosis tell the workspace's code from other people's. */
  isWorkspaceFile?: IsWorkspaceFile;
  /** Called after each thread, the crashing one first. The next thread waits for it. */
  onProgress?: (progress: AnalysisProgress) => void | Promise<void>;
}

interface AnalysisProgress {
  readonly crash: Crash;
  threadsDone: number;
  threadCount: number;
}

/** For a first view that needs no search. */
export const NO_SYMBOLS: SymbolProvider = {
  load: () =>
    Promise.resolve({
      report: () => ({ state: 'missing', files: [], searched: [], refused: [], notes: [] }),
    }),
};

/** Leaves `capture` as it is, so it can be analyzed again when more symbols arrive. */
export async function analyze(capture: Capture, options: AnalyzeOptions): Promise<Crash> {
  const { crash, memory } = capture;
  const { cpu, os } = crash.system;
  const code = new CodeMap(
    { ...crash, modules: modulesInUse(crash) },
    memory,
    options.symbols,
    options.signal,
  );
  const machine = cpu && memory && new Machine(cpu, os, memory, code);
  const namer = new FrameNamer(crash, code);
  const threads = [...crash.threads];
  const causes = [...crash.causes];
  let diagnosis: Diagnosis | undefined;
  let framesLeft: number = LIMITS.framesPerCrash;
  const modulesOnStacks = new Set<number | undefined>();

  const noteModules = (frames: Frame[]): Frame[] => {
    for (const frame of frames) modulesOnStacks.add(frame.moduleIndex);
    return frames;
  };
  const name = async (frames: Frame[]): Promise<Frame[]> => noteModules(await namer.name(frames));
  const finish = async (thread: Thread): Promise<Thread> => {
    if (!machine || thread.frames.length > 0) return { ...thread, frames: await name(thread.frames) };
    const { frames, endedEarly } = await walkStack(machine, thread, framesLeft);
    framesLeft -= frames.length;
    return {
      ...thread,
      frames: noteModules(await namer.nameWalked(frames)),
      endedEarly: thread.endedEarly ?? endedEarly,
    };
  };
  const withReport = (module: Module, index: number): Module => {
    const symbols = modulesOnStacks.has(index) ? code.symbolsOf(index)?.report() : undefined;
    return symbols ? { ...module, symbols } : module;
  };
  const snapshot = (): Crash => {
    const modules = code.modules.map(withReport);
    const warnings = [...crash.warnings, ...modules.flatMap(symbolWarnings)];
    return { ...crash, diagnosis, threads: [...threads], causes: [...causes], modules, warnings };
  };

  const explain = async (): Promise<Diagnosis | undefined> =>
    options.skipDiagnosis
      ? undefined
      : diagnose({ ...crash, threads, modules: [...code.modules] }, code, options.isWorkspaceFile);

  const order = threadOrder(crash, options.threads);
  for (const [done, index] of order.entries()) {
    const thread = threads[index];
    if (thread) threads[index] = await finish(thread);
    diagnosis ??= await explain();
    await options.onProgress?.({
      get crash() {
        return snapshot();
      },
      threadsDone: done + 1,
      threadCount: order.length,
    });
  }
  for (const [index, cause] of causes.entries())
    causes[index] = { ...cause, frames: await name(cause.frames) };
  diagnosis ??= await explain();
  return snapshot();
}

function threadOrder({ threads, crashingThread = 0 }: Crash, wanted: AnalyzeOptions['threads']): number[] {
  const others = wanted === 'crashing' ? [] : [...threads.keys()].filter((index) => index !== crashingThread);
  return crashingThread < threads.length ? [crashingThread, ...others] : others;
}

function symbolWarnings({ name, symbols }: Module): string[] {
  if (symbols?.forced)
    return [`The symbols of ${name} may be from another build: its names and lines may be wrong.`];
  const damaged = symbols?.refused.filter(({ kind }) => kind === 'damaged') ?? [];
  return damaged.map(({ file, reason }) => `${file} ${reason}`);
}
