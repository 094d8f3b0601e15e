import { lastIndexWhere } from '../io/sorted';
import type { Crash } from '../model/crash';
import { findRange, type ProcessMemory } from '../model/memory';
import type { Module } from '../model/module';
import type { ModuleSymbols, SymbolProvider } from '../symbols/symbol-provider';
import type { SymbolFrame, SymbolTable, UnwindRule } from '../symbols/symbol-table';

export interface ModuleLocation {
  moduleIndex: number;
  offset: number;
}

interface PlacedModule {
  index: number;
  base: bigint;
  end: bigint;
}

/** Finds the module at an address. Real lists overlap; the module that starts last is the one meant. */
export class ModuleRanges {
  /** By ascending base; of those that start together, the first listed comes last. */
  private readonly placed: PlacedModule[];
  /** For each module, the nearest one before it that ends later, or -1. */
  private readonly outer: number[] = [];

  constructor(modules: readonly Module[]) {
    this.placed = modules
      .flatMap(({ base, size }, index) =>
        base === undefined || !size ? [] : [{ index, base, end: base + BigInt(size) }],
      )
      .sort((a, b) => (a.base === b.base ? b.index - a.index : a.base < b.base ? -1 : 1));
    for (const [at, { end }] of this.placed.entries()) this.outer.push(this.reaching(end, at - 1));
  }

  locate(address: bigint): ModuleLocation | undefined {
    return locationIn(this.placed[this.reaching(address, this.lastBelow(address))], address);
  }

  /** The module that starts last before `address`, whether or not it reaches that far. */
  locateBelow(address: bigint): ModuleLocation | undefined {
    return locationIn(this.placed[this.lastBelow(address)], address);
  }

  private lastBelow(address: bigint): number {
    return lastIndexWhere(this.placed.length, (at) => (this.placed[at]?.base ?? 0n) <= address);
  }

  /** The last module up to `from` that ends after `address`. */
  private reaching(address: bigint, from: number): number {
    let at = from;
    while (at >= 0 && (this.placed[at]?.end ?? 0n) <= address) at = this.outer[at] ?? -1;
    return at;
  }
}

function locationIn(module: PlacedModule | undefined, address: bigint): ModuleLocation | undefined {
  return module && { moduleIndex: module.index, offset: Number(address - module.base) };
}

/**
 * What is known of the code at each address of one crash, with every answer remembered.
 * Questions are synchronous, and symbols load asynchronously: see `withSymbols`.
 */
export class CodeMap {
  readonly modules: readonly Module[];
  private readonly ranges: ModuleRanges;
  private readonly symbols = new Map<number, ModuleSymbols>();
  private readonly locations = new Map<bigint, ModuleLocation | undefined>();
  private readonly frames = new Map<number, SymbolFrame[]>();
  private readonly rules = new Map<number, UnwindRule | undefined>();
  private wanted?: number;

  constructor(
    private readonly crash: Pick<Crash, 'modules' | 'system'>,
    readonly memory: ProcessMemory | undefined,
    private readonly provider: SymbolProvider,
    private readonly signal?: AbortSignal,
  ) {
    this.modules = crash.modules;
    this.ranges = new ModuleRanges(crash.modules);
  }

  /** Runs `ask`, and runs it again for as long as it touches a module whose symbols were not loaded yet. */
  async withSymbols<Answer>(ask: () => Answer): Promise<Answer> {
    for (;;) {
      this.signal?.throwIfAborted();
      const answer = ask();
      const { wanted, memory, signal } = this;
      const module = wanted === undefined ? undefined : this.modules[wanted];
      this.wanted = undefined;
      if (wanted === undefined || !module) return answer;
      this.symbols.set(
        wanted,
        await this.provider.load(module, { system: this.crash.system, memory, signal }),
      );
    }
  }

  symbolsOf(moduleIndex: number): ModuleSymbols | undefined {
    return this.symbols.get(moduleIndex);
  }

  locate(address: bigint): ModuleLocation | undefined {
    if (!this.locations.has(address)) this.locations.set(address, this.ranges.locate(address));
    return this.locations.get(address);
  }

  /** Breakpad on Linux ends a module with its code, so only the module's file can tell where its data ends. */
  locateData(address: bigint): ModuleLocation | undefined {
    const below = this.ranges.locateBelow(address);
    const isInReach = below && below.offset < 2 ** 32 && this.loadedTable(below);
    return this.locate(address) ?? (isInReach ? below : undefined);
  }

  tableOf(location: ModuleLocation | undefined): SymbolTable | undefined {
    if (!location) return undefined;
    const symbols = this.symbols.get(location.moduleIndex);
    if (!symbols) this.wanted ??= location.moduleIndex;
    return symbols?.table;
  }

  /** For questions that are not worth a search for symbols. */
  loadedTable({ moduleIndex }: ModuleLocation): SymbolTable | undefined {
    return this.symbols.get(moduleIndex)?.table;
  }

  framesAt(location: ModuleLocation | undefined): SymbolFrame[] {
    return this.remember(this.frames, location, (table, offset) => table.framesAt(offset)) ?? [];
  }

  unwindRuleAt(location: ModuleLocation | undefined): UnwindRule | undefined {
    return this.remember(this.rules, location, (table, offset) => table.unwindRuleAt(offset));
  }

  /** Where the function that holds `address` starts. */
  functionStart(address: bigint): bigint | undefined {
    const location = this.locate(address);
    const start = this.framesAt(location).at(-1)?.functionStart;
    return location && start !== undefined ? address - BigInt(location.offset - start) : undefined;
  }

  /** Undefined where the dump has no memory map. */
  isExecutable(address: bigint): boolean | undefined {
    const mappings = this.memory?.mappings ?? [];
    return mappings.length === 0 ? undefined : findRange(mappings, address)?.executable;
  }

  /** Up to `length` bytes from the dump, or from the local binary where that has more of them. */
  readAvailable(address: bigint, length: number): Uint8Array {
    const saved = this.memory?.read(address, length) ?? new Uint8Array();
    const location = saved.length === length ? undefined : this.locateData(address);
    const local = location && this.tableOf(location)?.readImage?.(location.offset, length);
    return local && local.length > saved.length ? local : saved;
  }

  readCode(address: bigint, length: number): Uint8Array | undefined {
    const bytes = this.readAvailable(address, length);
    return bytes.length === length ? bytes : undefined;
  }

  private remember<Answer>(
    answers: Map<number, Answer>,
    location: ModuleLocation | undefined,
    ask: (table: SymbolTable, offset: number) => Answer,
  ): Answer | undefined {
    const table = this.tableOf(location);
    if (!location || !table) return undefined;
    const key = location.offset * this.modules.length + location.moduleIndex;
    if (!answers.has(key)) answers.set(key, ask(table, location.offset));
    return answers.get(key);
  }
}
