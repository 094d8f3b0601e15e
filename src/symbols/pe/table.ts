import type { SymbolFrame, SymbolTable, UnwindRule } from '../symbol-table';
import { readCoffSymbols } from './coff-symbols';
import { readLinkerName, type LinkerName } from './decorated-name';
import { readExports } from './exports';
import { listedFunctionAt } from './function-extent';
import { FunctionTable } from './function-table';
import type { PeImage } from './image';
import type { NameList } from './name-list';
import { isCodeAt } from './sections';

/** What an image says of itself: unwind data, the names of its symbol or export table, and its code. */
export class PeTable implements SymbolTable {
  private readonly functions: FunctionTable | undefined;
  private symbols?: NameList;
  private exports?: NameList;

  constructor(private readonly image: PeImage) {
    this.functions = FunctionTable.of(image);
  }

  framesAt(offset: number): SymbolFrame[] {
    const found = this.functionAt(offset);
    return found ? [{ function: found.name, functionStart: found.start }] : [];
  }

  unwindRuleAt(offset: number): UnwindRule | undefined {
    return this.isCode(offset) ? this.functions?.ruleAt(offset) : undefined;
  }

  isCode(offset: number): boolean {
    return isCodeAt(this.image.sections, offset);
  }

  readImage(offset: number, length: number): Uint8Array {
    return this.image.mapped.read(offset, length);
  }

  parameterSizeAt(offset: number): number | undefined {
    return this.image.cpu === 'x86' ? this.functionAt(offset)?.parameterSize : undefined;
  }

  private functionAt(offset: number): (LinkerName & { start: number }) | undefined {
    if (!this.isCode(offset)) return undefined;
    return (
      this.findIn((this.symbols ??= readCoffSymbols(this.image)), 'symbols', offset) ??
      this.findIn((this.exports ??= readExports(this.image)), 'exports', offset)
    );
  }

  private findIn(
    names: NameList,
    table: 'symbols' | 'exports',
    offset: number,
  ): (LinkerName & { start: number }) | undefined {
    const start = listedFunctionAt(this.image, this.functions, offset, (rva) => names.startBefore(rva));
    const symbol = start === undefined ? undefined : names.nameAt(start);
    return start === undefined || !symbol
      ? undefined
      : { start, ...readLinkerName(symbol, this.image.cpu, table) };
  }
}
