// The entry point for any container that holds DWARF: from an address to functions, inlined calls and lines.
import { RecentlyUsed } from '../../io/recently-used';
import type { SourceRecord } from '../../model/source-build';
import { demangle } from '../demangle';
import type { SymbolFrame } from '../symbol-table';
import type { DataType, SymbolVariable } from '../variables';
import type { Program } from './activation';
import { AT } from './constants';
import { Definitions } from './definitions';
import { DwarfFile, type DwarfFileOptions, type DwarfSections } from './dwarf-file';
import type { Entry } from './entry';
import { InlinedCalls } from './inlined-calls';
import { lineTableOf, type SourcePosition } from './line-table';
import { functionName } from './names';
import { sourceRecordIn } from './source-files';
import { variablesOfFrames } from './scope-variables';
import { findSplitUnit, splitFilePath } from './split-units';
import { TypeReader } from './types';
import type { Unit } from './unit';
import { UnitFinder } from './unit-finder';
import { functionsOf } from './unit-outline';

/** A function in the container's own symbol table. */
export interface LinkerSymbol {
  /** Still mangled. */
  name: string;
  address: number;
}

export interface DwarfOptions extends DwarfFileOptions {
  /** The address, as linked, that module offsets count from. */
  loadAddress: number;
  /** Its addresses are not those of the linked program. */
  isObjectFile?: boolean;
  /** Names the code that DWARF does not. */
  symbolAt?: (address: number) => LinkerSymbol | undefined;
  /** Files that may hold the split unit that the compiler wrote to `path`. */
  findSplitFiles?: (path: string) => Iterable<DwarfSections>;
  /** Takes a sentence on what is lacking, perhaps more than once. */
  onNote?: (note: string) => void;
}

const FUNCTIONS_KEPT = 512;

export class DwarfSymbols {
  private readonly finder: UnitFinder;
  private readonly program: Program;
  private readonly described = new WeakMap<Unit, Unit>();
  private readonly functions = new WeakMap<Unit, RecentlyUsed<number, InlinedCalls>>();

  constructor(private readonly options: DwarfOptions) {
    const file = new DwarfFile(options);
    this.finder = new UnitFinder(file, (unit) => lineTableOf(unit)?.ranges() ?? []);
    const definitions = new Definitions(file, (unit) => this.withEntries(unit));
    this.program = {
      loadAddress: options.isObjectFile ? undefined : options.loadAddress,
      types: new TypeReader(definitions),
      definitions,
      functionAt: (address) => this.functionAt(address),
      symbolAt: (address) => options.symbolAt?.(address)?.name,
    };
  }

  /** As `SymbolTable.framesAt`. */
  framesAt(offset: number): SymbolFrame[] {
    const { loadAddress, symbolAt, onNote } = this.options;
    const address = loadAddress + offset;
    let position: SourcePosition | undefined;
    for (const unit of this.finder.unitsAt(address)) {
      const frames = this.framesIn(this.withEntries(unit), address);
      if (frames) return frames;
      position ??= lineTableOf(unit)?.positionAt(address, () => undefined);
    }
    const { damagedUnits } = this.finder;
    if (damagedUnits > 0) onNote?.(`${damagedUnits} of its DWARF units could not be read.`);
    const symbol = symbolAt?.(address);
    if (!symbol) return position ? [position] : [];
    return [{ function: demangle(symbol.name), functionStart: symbol.address - loadAddress, ...position }];
  }

  /** As `SymbolTable.sourceRecordAt`. */
  sourceRecordAt(offset: number, file: string): SourceRecord | undefined {
    return sourceRecordIn(this.finder.unitsAt(this.options.loadAddress + offset), file);
  }

  /** As `SymbolTable.variablesAt`. */
  variablesAt(offset: number): SymbolVariable[][] | undefined {
    const address = this.options.loadAddress + offset;
    const holder = this.functionAt(address);
    if (!holder) return undefined;
    const frames = this.framesIn(holder.unit, address) ?? [];
    const scopes = [...this.callsIn(holder).at(address), holder].map((entry, index) => ({
      ...frames[index],
      entry,
    }));
    return variablesOfFrames({ program: this.program, holder, address }, scopes);
  }

  /** As `SymbolTable.typeNamed`. */
  typeNamed(name: string): DataType | undefined {
    return this.program.types.named(name);
  }

  private functionAt(address: number): Entry | undefined {
    for (const linked of this.finder.unitsAt(address)) {
      const unit = this.withEntries(linked);
      const range = functionsOf(unit).find(address);
      if (range) return unit.entryAt(range.value);
    }
    return undefined;
  }

  private framesIn(unit: Unit, address: number): SymbolFrame[] | undefined {
    const range = functionsOf(unit).find(address);
    const holder = range && unit.entryAt(range.value);
    if (!holder) return undefined;
    const lines = lineTableOf(unit.linked);
    let position = lines?.positionAt(address, () => holder.holderOf(AT.decl_line)?.number(AT.decl_line));
    const frames: SymbolFrame[] = [];
    for (const call of this.callsIn(holder).at(address)) {
      frames.push({ function: functionName(call), ...position });
      position = lines?.position(
        call.number(AT.call_file),
        call.number(AT.call_line),
        call.number(AT.call_column),
      );
    }
    const symbol = (): string | undefined => this.options.symbolAt?.(address)?.name;
    const name = functionName(holder, symbol) ?? demangle(symbol() ?? '');
    // For a function in several parts, this is the start of the part, so that offsets from it are never negative.
    const functionStart = range.start - this.options.loadAddress;
    return [...frames, { function: name || undefined, functionStart, ...position }];
  }

  private callsIn(holder: Entry): InlinedCalls {
    const known = this.functions.get(holder.unit) ?? new RecentlyUsed(FUNCTIONS_KEPT);
    this.functions.set(holder.unit, known);
    return known.obtain(holder.offset, () => new InlinedCalls(holder));
  }

  /** The split unit for a skeleton, if it can be found; otherwise the unit itself. */
  private withEntries(unit: Unit): Unit {
    const described = this.described.get(unit) ?? this.findSplit(unit) ?? unit;
    this.described.set(unit, described);
    return described;
  }

  private findSplit(skeleton: Unit): Unit | undefined {
    const path = splitFilePath(skeleton);
    if (!path) return undefined;
    for (const candidate of this.options.findSplitFiles?.(path) ?? []) {
      const unit = findSplitUnit(skeleton, candidate);
      if (unit) return unit;
    }
    this.options.onNote?.(
      `Inlined calls are missing: neither this build's ${path} nor its .dwp file was found.`,
    );
    return undefined;
  }
}
