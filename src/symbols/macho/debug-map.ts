// Until dsymutil has run, the DWARF of a macOS build stays in its object files, as CMake and Cargo leave it.
// The executable's symbol table then says which object file each function came from.
import { NO_CACHE } from '../../io/index-cache';
import { DwarfSymbols } from '../dwarf/dwarf-symbols';
import { indexOfSource, rangeColumns, RangeIndex, type IndexedRange } from '../dwarf/range-index';
import type { SymbolContext } from '../symbol-format';
import type { SymbolFrame } from '../symbol-table';
import type { SymbolVariable } from '../variables';
import { dwarfSectionsOf, readMachO, type MachOFile } from './macho-file';
import { findObjectFile } from './object-files';
import { isDefinition, SymbolEntries } from './symbol-entries';

const [N_FUN, N_OSO] = [0x24, 0x66];

interface ObjectFile {
  dwarf: DwarfSymbols;
  addresses: Map<string, number>;
}

export class DebugMap {
  private readonly entries: SymbolEntries;
  /** `functions` has three numbers for each: its name, its object file's path and that file's time. */
  private index: { ranges: RangeIndex; functions: Float64Array } | undefined;
  private readonly objects = new Map<number, ObjectFile | undefined>();

  constructor(
    private readonly file: MachOFile,
    private readonly context: SymbolContext,
    private readonly notes: Set<string>,
  ) {
    this.entries = new SymbolEntries(file);
  }

  /** Undefined where no object file tells. */
  framesAt(offset: number): SymbolFrame[] | undefined {
    const place = this.locate(offset);
    const frames = place?.dwarf.framesAt(place.offset) ?? [];
    const holder = frames.pop();
    return holder?.function ? [...frames, { ...holder, functionStart: place?.functionStart }] : undefined;
  }

  variablesAt(offset: number): SymbolVariable[][] | undefined {
    const place = this.locate(offset);
    return place?.dwarf.variablesAt(place.offset);
  }

  /** The same instruction in its object file. */
  private locate(offset: number): { dwarf: DwarfSymbols; offset: number; functionStart: number } | undefined {
    if (!this.index) {
      const [functions, ...ranges] = indexOfSource(
        this.context.cache,
        'debug map 1',
        this.entries.source,
        () => this.read(),
      );
      this.index = { ranges: new RangeIndex(ranges), functions: functions ?? new Float64Array() };
    }
    const range = this.index.ranges.find(this.file.loadAddress + offset);
    if (!range) return undefined;
    const [name = 0, path = 0, modified = 0] = this.index.functions.subarray(range.value, range.value + 3);
    if (!this.objects.has(path)) this.objects.set(path, this.open(this.entries.nameAt(path), modified));
    const object = this.objects.get(path);
    const start = object?.addresses.get(this.entries.nameAt(name));
    if (!object || start === undefined) return undefined;
    const functionStart = range.start - this.file.loadAddress;
    return { dwarf: object.dwarf, offset: start + offset - functionStart, functionStart };
  }

  private open(path: string, modified: number): ObjectFile | undefined {
    const source = findObjectFile({ path, modified }, this.file.source, this.context);
    const object = source && readMachO(source);
    if (!object || object.cpu !== this.file.cpu) {
      this.notes.add(`Some source lines are missing: ${path} is gone, or has changed since it was linked.`);
      return undefined;
    }
    const entries = new SymbolEntries(object);
    const definitions = [...entries.all()].filter(isDefinition);
    return {
      dwarf: new DwarfSymbols({
        sections: dwarfSectionsOf(object),
        cache: NO_CACHE,
        loadAddress: 0,
        lowestCodeAddress: 0,
        isObjectFile: true,
      }),
      addresses: new Map(definitions.map(({ nameOffset, value }) => [entries.nameAt(nameOffset), value])),
    };
  }

  /** A function has two entries in a row: its name and address, then its size. */
  private read(): Float64Array[] {
    const ranges: IndexedRange[] = [];
    const functions: number[] = [];
    let object, opened;
    for (const entry of this.entries.all()) {
      if (entry.type === N_OSO) object = entry;
      if (entry.type !== N_FUN || !object) continue;
      if (opened) {
        ranges.push({ start: opened.value, end: opened.value + entry.value, value: functions.length });
        functions.push(opened.nameOffset, object.nameOffset, object.value);
      }
      opened = opened ? undefined : entry;
    }
    return [Float64Array.from(functions), ...rangeColumns(ranges)];
  }
}
