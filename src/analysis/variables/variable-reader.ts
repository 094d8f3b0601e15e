// The arguments and locals of a crash's frames. The entry point of this folder.
import { CPUS } from '../../model/cpu';
import type { Crash } from '../../model/crash';
import type { ProcessMemory } from '../../model/memory';
import { demangle } from '../../symbols/demangle';
import type { SymbolProvider } from '../../symbols/symbol-provider';
import type { DataType, SymbolVariable } from '../../symbols/variables';
import { CodeMap } from '../../unwind/code-map';
import { Datum, type DataSpace } from './datum';
import { evaluate, pointerTo } from './expression';
import { valueOf, type Value } from './value';
import { inlineGroup, locationOf, variableFrame } from './variable-frame';

/** Indexes into `Crash.threads` and that thread's frames, inlined ones included. */
export interface FrameReference {
  thread: number;
  frame: number;
}

interface FrameVariables {
  variables: (Value & Pick<SymbolVariable, 'kind'>)[];
  /** Why there are none, as a sentence. */
  note?: string;
}

interface Scope {
  variables: SymbolVariable[];
  datumOf(variable: SymbolVariable): Datum;
}

export class VariableReader {
  private readonly code: CodeMap;
  private readonly space: DataSpace;
  private readonly definitions = new Map<string, DataType | undefined>();
  private loading: Promise<void> | undefined;

  /** `crash` has been analyzed with these `symbols`. */
  constructor(
    private readonly crash: Crash,
    private readonly memory: ProcessMemory | undefined,
    symbols: SymbolProvider,
  ) {
    const code = (this.code = new CodeMap(crash, memory, symbols));
    this.space = {
      cpu: crash.system.cpu,
      pointerSize: crash.system.cpu ? CPUS[crash.system.cpu].pointerSize : 8,
      read(address, length) {
        const saved = memory?.read(address, length) ?? new Uint8Array();
        const location = saved.length < length ? code.locateData(address) : undefined;
        const constant = location && code.loadedTable(location)?.readConstant?.(location.offset, length);
        return constant && constant.length > saved.length ? constant : saved;
      },
      definitionOf: (name) => this.definitionOf(name),
      functionAt(address) {
        const location = code.locate(address);
        const holder = location && code.loadedTable(location)?.framesAt(location.offset).at(-1);
        return holder?.function && holder.functionStart === location?.offset
          ? demangle(holder.function)
          : undefined;
      },
    };
  }

  async variablesOf(reference: FrameReference): Promise<FrameVariables> {
    const scope = await this.scopeOf(reference);
    if (typeof scope === 'string') return { variables: [], note: scope };
    const variables = scope.variables.map((variable) => ({
      ...valueOf(variable.name, () => scope.datumOf(variable)),
      kind: variable.kind,
    }));
    return variables.length > 0 ? { variables } : { variables, note: 'No variables are in scope here.' };
  }

  /** `$rax` names a register. Throws an ExpressionError. */
  async evaluate(reference: FrameReference, expression: string): Promise<Value> {
    const scope = await this.scopeOf(reference);
    const registers = this.crash.threads[reference.thread]?.frames[reference.frame]?.registers ?? {};
    const lookUp = (name: string): Datum | undefined => {
      const register = Object.entries(registers).find(([each]) => `$${each}` === name)?.[1];
      if (register !== undefined) return pointerTo(this.space, undefined, register);
      // An inner block's variable comes later and hides an outer one.
      const variable =
        typeof scope === 'string' ? undefined : scope.variables.findLast((each) => each.name === name);
      return typeof scope === 'string' || !variable ? undefined : scope.datumOf(variable);
    };
    return valueOf(expression, () => evaluate(expression, this.space, lookUp));
  }

  /** A sentence says why a frame has no scope. */
  private async scopeOf({ thread, frame: index }: FrameReference): Promise<Scope | string> {
    const frames = this.crash.threads[thread]?.frames ?? [];
    const frame = frames[index];
    const { memory, crash } = this;
    const { cpu } = crash.system;
    if (!frame?.registers || !memory || !cpu) return 'Variables need a dump: a log holds no memory.';
    if (frame.trust === 'scan')
      return 'This frame was found by scanning, so its variables cannot be trusted.';
    const location = locationOf(frame);
    const module = location && crash.modules[location.moduleIndex];
    if (!location || module?.base === undefined) return 'This frame is in no module, so it has no symbols.';
    if (module.symbols?.forced)
      return 'The symbols are from another build, so their variables would be wrong.';

    await (this.loading ??= this.loadSymbols());
    const lists = await this.code.withSymbols(() =>
      this.code.tableOf(location)?.variablesAt?.(location.offset),
    );
    const { innermost, holder } = inlineGroup(frames, index);
    const variables = lists?.length === holder - innermost + 1 ? lists[index - innermost] : undefined;
    if (!variables) return `Variables need the PDB or DWARF of ${module.name}, with full debug information.`;

    const shared = { cpu, moduleBase: module.base, memory: withRead(memory, this.space.read) };
    const place = variableFrame(this.code, shared, { ...crash.threads[thread], frames }, index);
    return {
      variables,
      datumOf: (variable) => new Datum(this.space, variable.type(place), variable.locate(place)),
    };
  }

  /** Where modules disagree, nothing tells which of them is meant. */
  private definitionOf(name: string): DataType | undefined {
    if (!this.definitions.has(name)) {
      const found = this.crash.modules.flatMap(
        (_, moduleIndex) => this.code.loadedTable({ moduleIndex, offset: 0 })?.typeNamed?.(name) ?? [],
      );
      this.definitions.set(name, found.every(({ size }) => size === found[0]?.size) ? found[0] : undefined);
    }
    return this.definitions.get(name);
  }

  /** A value may lead into any module, but only those that the stacks needed are worth a search. */
  private async loadSymbols(): Promise<void> {
    for (const [moduleIndex, { symbols }] of this.crash.modules.entries()) {
      if (symbols && !symbols.forced)
        await this.code.withSymbols(() => this.code.tableOf({ moduleIndex, offset: 0 }));
    }
  }
}

function withRead(memory: ProcessMemory, read: ProcessMemory['read']): ProcessMemory {
  const { ranges, mappings } = memory;
  return { ranges, mappings, read, readUnsigned: (address, size) => memory.readUnsigned(address, size) };
}
