import type { Cpu } from '../../model/cpu';
import type { SymbolFrame, SymbolTable, UnwindRule } from '../symbol-table';
import { readCoffSymbols } from './coff-symbols';
import { ConstantData } from './constant-data';
import { readLinkerName, type LinkerName } from './decorated-name';
import { readExports } from './exports';
import { listedFunctionAt } from './function-extent';
import { FunctionTable } from './function-table';
import type { PeImage } from './image';
import type { NameList } from './name-list';
import { isCodeAt, sectionAt } from './sections';

interface NamedFunction extends LinkerName {
  start: number;
}

/** What an image says of itself: unwind data, the names of its symbol or export table, and its code. */
export class PeTable implements SymbolTable {
  private readonly functions: FunctionTable | undefined;
  private readonly constants: ConstantData;
  private symbols?: NameList;
  private exports?: NameList;

  constructor(private readonly image: PeImage) {
    this.functions = FunctionTable.of(image);
    this.constants = new ConstantData(image);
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

  readConstant(offset: number, length: number): Uint8Array | undefined {
    return this.constants.read(offset, length);
  }

  parameterSizeAt(offset: number): number | undefined {
    return this.image.cpu === 'x86' ? this.functionAt(offset)?.parameterSize : undefined;
  }

  private functionAt(offset: number): NamedFunction | undefined {
    if (!this.isCode(offset)) return undefined;
    const symbols = (this.symbols ??= readCoffSymbols(this.image));
    // Where private functions are listed too, the nearest one is the right one.
    const symbol = readName(symbols, symbols.startBefore(offset), this.image.cpu, 'symbols');
    if (
      symbol &&
      sectionAt(this.image.sections, symbol.start) === sectionAt(this.image.sections, offset) &&
      symbols.isComplete
    )
      return symbol;
    const names = symbol ? symbols : (this.exports ??= readExports(this.image));
    const start = listedFunctionAt(this.image, this.functions, offset, (rva) => names.startBefore(rva));
    return readName(names, start, this.image.cpu, symbol ? 'symbols' : 'exports');
  }
}

function readName(
  names: NameList,
  start: number | undefined,
  cpu: Cpu | undefined,
  table: 'symbols' | 'exports',
): NamedFunction | undefined {
  const symbol = start === undefined ? undefined : names.nameAt(start);
  return start === undefined || !symbol ? undefined : { start, ...readLinkerName(symbol, cpu, table) };
}
