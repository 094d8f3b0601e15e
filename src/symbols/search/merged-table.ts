// A module's files as one table, whose lookups never throw.
import type { SourceRecord } from '../../model/source-build';
import type { SymbolContent } from '../symbol-format';
import type { SymbolFrame, SymbolTable, UnwindRule } from '../symbol-table';
import type { DataType, SymbolVariable } from '../variables';

export interface TablePart {
  /** The file's path, or a label for the image in the dump. */
  name: string;
  contents: readonly SymbolContent[];
  table: SymbolTable;
  /** The first error that a lookup met. The part stays in use, since the damage may be local. */
  damage?: unknown;
  /** Set for a part that may be no more than headers, until it has given a name or a rule. */
  idle?: boolean;
}

export class MergedTable implements SymbolTable {
  /** Real unwind data comes before what another file can estimate, as a PDB does from frame sizes. */
  private readonly unwinders: readonly TablePart[];

  /** `parts` come richest first. */
  constructor(private readonly parts: readonly TablePart[]) {
    const unwinds = (part: TablePart): number => Number(part.contents.includes('unwind'));
    this.unwinders = parts.toSorted((a, b) => unwinds(b) - unwinds(a));
  }

  get linkedAddress(): number | undefined {
    return this.first((table) => table.linkedAddress);
  }

  framesAt(offset: number): SymbolFrame[] {
    let best: SymbolFrame[] = [];
    for (const part of this.parts) {
      const holder = best.at(-1);
      const hasLine = best.some((frame) => frame.line !== undefined);
      if (holder?.function && (hasLine || !part.contents.includes('lines'))) break;
      const frames = guarded(part, () => part.table.framesAt(offset)) ?? [];
      const found = frames.at(-1);
      if (!found) continue;
      // Headers cannot tell that a Mach-O executable reaches lines through the build's object files.
      if (found.line !== undefined && !part.contents.includes('lines'))
        part.contents = [...part.contents, 'lines'];
      part.idle = false;
      // Assembly has lines but no function in DWARF; the symbol table names it.
      if (hasLine)
        best = best.with(-1, { ...holder, function: found.function, functionStart: found.functionStart });
      else if (!holder?.function || frames.some((frame) => frame.line !== undefined)) best = frames;
    }
    return best;
  }

  unwindRuleAt(offset: number): UnwindRule | undefined {
    return ruleOf(this.unwinders, offset);
  }

  isCode(offset: number): boolean | undefined {
    return this.first((table) => table.isCode?.(offset));
  }

  readImage(offset: number, length: number): Uint8Array {
    const bytes = this.first((table) => {
      const read = table.readImage?.(offset, length);
      return read?.length ? read : undefined;
    });
    return bytes ?? new Uint8Array();
  }

  readConstant(offset: number, length: number): Uint8Array | undefined {
    return this.first((table) => table.readConstant?.(offset, length));
  }

  variablesAt(offset: number): SymbolVariable[][] | undefined {
    return this.first((table) => table.variablesAt?.(offset));
  }

  sourceRecordAt(offset: number, file: string): SourceRecord | undefined {
    return this.first((table) => table.sourceRecordAt?.(offset, file));
  }

  typeNamed(name: string): DataType | undefined {
    return this.first((table) => table.typeNamed?.(name));
  }

  parameterSizeAt(offset: number): number | undefined {
    return this.first((table) => table.parameterSizeAt?.(offset));
  }

  private first<Result>(ask: (table: SymbolTable) => Result | undefined): Result | undefined {
    for (const part of this.parts) {
      const result = guarded(part, () => ask(part.table));
      if (result !== undefined) return result;
    }
    return undefined;
  }
}

function ruleOf(parts: readonly TablePart[], offset: number): UnwindRule | undefined {
  for (const [index, part] of parts.entries()) {
    const rule = guarded(part, () => part.table.unwindRuleAt(offset));
    if (!rule) continue;
    part.idle = false;
    return {
      interruptsCaller: rule.interruptsCaller,
      // A rule can be damaged, or need a page of the image that the dump did not save.
      unwind: (callee) =>
        guarded(part, () => rule.unwind(callee)) ?? ruleOf(parts.slice(index + 1), offset)?.unwind(callee),
    };
  }
  return undefined;
}

function guarded<Result>(part: TablePart, lookup: () => Result): Result | undefined {
  try {
    return lookup();
  } catch (error) {
    part.damage ??= error;
    return undefined;
  }
}
