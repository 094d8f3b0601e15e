// Gives frames their modules, functions, source lines and inlined calls.
import type { Registers } from '../model/cpu';
import type { Crash } from '../model/crash';
import type { Frame } from '../model/frame';
import type { Module } from '../model/module';
import { baseName } from '../model/paths';
import { demangle } from '../symbols/demangle';
import type { SymbolFrame } from '../symbols/symbol-table';
import { ModuleRanges, type CodeMap } from '../unwind/code-map';
import type { StackFrame } from '../unwind/machine';

/** The crash's modules, and those that its frames name without listing them, so that each can be sought. */
export function modulesInUse(crash: Crash): Module[] {
  const modules = [...crash.modules];
  const names = new Set(modules.map(({ name }) => name));
  for (const { frames } of [...crash.threads, ...crash.causes]) {
    for (const { module, moduleIndex, moduleOffset } of frames) {
      if (!module || moduleIndex !== undefined || moduleOffset === undefined || names.has(baseName(module)))
        continue;
      names.add(baseName(module));
      modules.push({ path: module, name: baseName(module) });
    }
  }
  return modules;
}

export class FrameNamer {
  private readonly unloaded: ModuleRanges;
  /** Of modules with one name, the first. */
  private readonly indexByName: Map<string, number>;

  constructor(
    private readonly crash: Crash,
    private readonly code: CodeMap,
  ) {
    this.unloaded = new ModuleRanges(crash.unloadedModules);
    this.indexByName = new Map(code.modules.map(({ name }, index) => [name, index] as const).reverse());
  }

  async name(frames: readonly Frame[]): Promise<Frame[]> {
    const named: Frame[] = [];
    for (const [index, unplaced] of frames.entries()) {
      const frame = this.place(unplaced);
      // A log that gives a line or inlined calls had the symbols already.
      const isComplete = frame.line !== undefined || frame.inline || frames[index - 1]?.inline;
      const symbols = isComplete ? [] : await this.code.withSymbols(() => this.symbolsAt(frame));
      named.push(...withSymbols(frame, symbols));
    }
    return named;
  }

  /** A recursion has a few addresses many thousands of times, so each is named once. */
  async nameWalked(walked: readonly StackFrame[]): Promise<Frame[]> {
    const named: Frame[] = [];
    const byReturnAddress = new Map<bigint, Frame[]>();
    for (const [index, { trust, doubt, instruction, interrupted, registers, guessed }] of walked.entries()) {
      // A signal handler returns to the very start of a trampoline that never called it.
      const isReturnAddress = !interrupted && !walked[index + 1]?.interrupted;
      const isPlain = isReturnAddress && doubt === undefined;
      const frames =
        (isPlain ? byReturnAddress.get(instruction) : undefined) ??
        (await this.name([{ trust, doubt, address: instruction, isReturnAddress, registers }]));
      if (isPlain) byReturnAddress.set(instruction, frames);
      const recovered = withoutGuesses(registers, guessed);
      for (const frame of frames) named.push({ ...frame, trust, registers: recovered });
    }
    return named;
  }

  private place(frame: Frame): Frame {
    const { address, module } = frame;
    const inside = address === undefined ? undefined : address - (frame.isReturnAddress ? 1n : 0n);
    const named = module === undefined ? -1 : (this.indexByName.get(baseName(module)) ?? -1);
    const located = inside === undefined ? undefined : this.code.locate(inside);
    const moduleIndex = frame.moduleIndex ?? located?.moduleIndex ?? named;
    const holder = this.code.modules[moduleIndex];
    if (holder) {
      const offset = address === undefined || holder.base === undefined ? -1 : Number(address - holder.base);
      const moduleOffset = frame.moduleOffset ?? (offset >= 0 ? offset : undefined);
      return { ...frame, module: module ?? holder.name, moduleIndex, moduleOffset };
    }
    const gone = address === undefined ? undefined : this.unloaded.locate(address);
    const name = gone && this.crash.unloadedModules[gone.moduleIndex]?.name;
    if (!gone || module !== undefined) return frame;
    return { ...frame, module: name, moduleOffset: gone.offset, doubt: `${name} had been unloaded.` };
  }

  private symbolsAt({ moduleIndex, moduleOffset, isReturnAddress }: Frame): SymbolFrame[] {
    if (moduleIndex === undefined || moduleOffset === undefined) return [];
    const offset = moduleOffset - (isReturnAddress ? 1 : 0);
    // Where a log gives no load address, its offsets are the file's own addresses.
    const linked = this.code.modules[moduleIndex]?.base
      ? 0
      : (this.code.tableOf({ moduleIndex, offset })?.linkedAddress ?? 0);
    const shift = offset >= linked ? linked : 0;
    const frames = this.code.framesAt({ moduleIndex, offset: offset - shift });
    return frames.map((frame) =>
      shift && frame.functionStart !== undefined
        ? { ...frame, functionStart: frame.functionStart + shift }
        : frame,
    );
  }
}

function withoutGuesses(registers: Registers, guessed: readonly string[]): Registers {
  const recovered: Registers = {};
  for (const name in registers) {
    if (registers[name] !== undefined && !guessed.includes(name)) recovered[name] = registers[name];
  }
  return recovered;
}

function withSymbols(frame: Frame, symbols: SymbolFrame[]): Frame[] {
  const addsNothing =
    symbols.length === 0 || (frame.function !== undefined && symbols[0]?.line === undefined);
  if (addsNothing) return [frame.function ? { ...frame, function: demangle(frame.function) } : frame];
  return symbols.map(({ functionStart, function: name, ...place }, index) => ({
    ...frame,
    ...place,
    // Symbol files keep some names mangled, such as those of PUBLIC records.
    function: name ? demangle(name) : undefined,
    functionOffset:
      functionStart === undefined || frame.moduleOffset === undefined
        ? undefined
        : frame.moduleOffset - functionStart,
    ...(index < symbols.length - 1 && { inline: true }),
  }));
}
