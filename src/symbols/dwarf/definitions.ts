// Compilers describe a class or function in one unit and only declare it in the others. This finds it by name.
import { FormatError } from '../../io/errors';
import { lastAtMost } from '../../io/sorted';
import { AT, TAG } from './constants';
import type { DwarfFile } from './dwarf-file';
import type { Entry } from './entry';
import { linkageNameOf, ownName } from './names';
import { rangesOf } from './ranges';
import { qualifiedName } from './type-names';
import type { Unit } from './unit';

interface Found {
  unit: number;
  offset: number;
  /** Tells apart two types of one name, which C allows, and the compiler's copies of a function. */
  shape: string;
  isAmbiguous?: boolean;
}

export function isRecord({ tag }: Entry): boolean {
  return tag === TAG.structure_type || tag === TAG.class_type || tag === TAG.union_type;
}

export class Definitions {
  /** Sorted hashes of the names, then the offsets of the units and of the entries. */
  private readonly indexes = new Map<DwarfFile, Float64Array[]>();

  constructor(
    private readonly file: DwarfFile,
    /** Gives the split unit for a skeleton. */
    private readonly withEntries: (unit: Unit) => Unit,
  ) {}

  find(declaration: Entry): Entry | undefined {
    const name = keyOf(declaration);
    const isSplit = declaration.unit.file.skeleton !== undefined;
    const supplement = this.file.supplement();
    return this.findIn(this.file, name, isSplit) ?? (supplement && this.findIn(supplement, name, false));
  }

  private findIn(file: DwarfFile, name: string, isSplit: boolean): Entry | undefined {
    // What split units hold depends on which of their files are found, so it is not kept between runs.
    const index =
      this.indexes.get(file) ??
      file.index('definitions', isSplit ? 0 : file.section('info').size, () => this.scan(file));
    this.indexes.set(file, index);
    const [hashes = [], units = [], offsets = []] = index;
    const hash = hashOf(name);
    for (let at = lastAtMost(hashes, hash); hashes[at] === hash; at--) {
      const entry = this.withEntries(file.unitAt(units[at] ?? 0)).entryAt(offsets[at] ?? 0);
      if (entry && keyOf(entry) === name) return entry;
    }
    return undefined;
  }

  private scan(file: DwarfFile): Float64Array[] {
    const byName = new Map<string, Found>();
    for (const unit of file.unitOffsets()) {
      try {
        for (const { name, entry } of definitionsIn(this.withEntries(file.unitAt(unit)))) {
          const shape = isRecord(entry)
            ? `${entry.number(AT.byte_size)} ${entry.number(AT.decl_line)}`
            : `${rangesOf(entry)[0]?.start}`;
          const known = byName.get(name);
          if (!known) byName.set(name, { unit, offset: entry.offset, shape });
          else if (known.shape !== shape) known.isAmbiguous = true;
        }
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
      }
    }
    const rows = [...byName]
      .flatMap(([name, found]) => (found.isAmbiguous ? [] : { ...found, hash: hashOf(name) }))
      .sort((a, b) => a.hash - b.hash);
    return (['hash', 'unit', 'offset'] as const).map((column) =>
      Float64Array.from(rows, (row) => row[column]),
    );
  }
}

function keyOf(entry: Entry): string {
  return isRecord(entry) ? qualifiedName(entry) : `${linkageNameOf(entry) ?? ownName(entry)}()`;
}

/** Only those that other units can name. */
function* definitionsIn(unit: Unit): Generator<{ name: string; entry: Entry }> {
  unit.readWhole();
  const prefixes: (string | undefined)[] = [''];
  for (const { entry, depth } of unit.root.descendants()) {
    if (entry.tag === TAG.subprogram && rangesOf(entry).length > 0 && entry.holderOf(AT.external))
      yield { name: keyOf(entry), entry };
    const prefix = prefixes[depth - 1];
    const isScope = prefix !== undefined && (isRecord(entry) || entry.tag === TAG.namespace);
    const own = isScope ? entry.string(AT.name) : undefined;
    prefixes[depth] = own && `${prefix}${own}::`;
    if (own && isRecord(entry) && !entry.has(AT.declaration)) yield { name: `${prefix}${own}`, entry };
  }
}

/** FNV-1a. */
function hashOf(name: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  return hash;
}
