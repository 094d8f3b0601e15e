// Compilers describe a class or function in one unit and only declare it in the others. This finds it by name.
import { FormatError } from '../../io/errors';
import { lastAtMost } from '../../io/sorted';
import { DefinitionScan, keyOf } from './definition-scan';
import type { DwarfFile } from './dwarf-file';
import type { Entry } from './entry';
import { splitFilePath } from './split-units';
import type { Unit } from './unit';

export class Definitions {
  /** Sorted hashes of the names, then the offsets of the units and of the entries. */
  private readonly indexes = new Map<DwarfFile, Float64Array[]>();

  constructor(
    private readonly file: DwarfFile,
    /** Gives the split unit for a skeleton. */
    private readonly withEntries: (unit: Unit) => Unit,
  ) {}

  find(declaration: Entry): Entry | undefined {
    return this.named(keyOf(declaration));
  }

  named(name: string): Entry | undefined {
    const supplement = this.file.supplement();
    return this.findIn(this.file, name) ?? (supplement && this.findIn(supplement, name));
  }

  private findIn(file: DwarfFile, name: string): Entry | undefined {
    const index = this.indexes.get(file) ?? this.indexOf(file);
    this.indexes.set(file, index);
    const [hashes = [], units = [], offsets = []] = index;
    const hash = hashOf(name);
    for (let at = lastAtMost(hashes, hash); hashes[at] === hash; at--) {
      const entry = this.withEntries(file.unitAt(units[at] ?? 0)).entryAt(offsets[at] ?? 0);
      if (entry && keyOf(entry) === name) return entry;
    }
    return undefined;
  }

  private indexOf(file: DwarfFile): Float64Array[] {
    // What split units hold depends on which of their files are found, so it is not kept between runs.
    const { size } = file.section('info');
    const isSplit = size > 0 && splitFilePath(file.unitAt(0)) !== undefined;
    return file.index('definitions', isSplit ? 0 : size, () => this.scan(file));
  }

  private scan(file: DwarfFile): Float64Array[] {
    const scan = new DefinitionScan();
    for (const offset of file.unitOffsets()) {
      try {
        scan.add(this.withEntries(file.unitAt(offset)), offset);
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
      }
    }
    const rows = scan
      .found()
      .map((found) => ({ ...found, hash: hashOf(found.key) }))
      .sort((a, b) => a.hash - b.hash);
    return (['hash', 'unit', 'offset'] as const).map((column) =>
      Float64Array.from(rows, (row) => row[column]),
    );
  }
}

/** FNV-1a. */
function hashOf(name: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  return hash;
}
