import { FormatError } from '../../io/errors';
import type { SourceRecord } from '../../model/source-build';
import { demangle } from '../demangle';
import { readLinkerName } from '../pe/decorated-name';
import { FunctionTable } from '../pe/function-table';
import type { PeImage } from '../pe/image';
import type { SymbolFrame, SymbolTable, UnwindRule } from '../symbol-table';
import type { DataType, SymbolVariable } from '../variables';
import type { WindowsFrameData } from '../windows-frame-data';
import type { SectionOffset } from './address-map';
import { frameSizeRule } from './frame-size-rule';
import type { PdbFile } from './pdb-file';
import type { PublicSymbol } from './publics';
import { savedFunctionTable } from './saved-unwind-data';
import { variablesAt } from './scope-variables';
import { sourceRecordAt } from './source-files';
import { inlineFrames, sourceAt } from './source-frames';
import { x86Rule } from './x86-rule';

export class PdbTable implements SymbolTable {
  readonly notes: string[] = [];
  private readonly functions: FunctionTable | undefined;

  /** `image` is the module's executable, where it was found. */
  constructor(
    private readonly pdb: PdbFile,
    private readonly name: string,
    private readonly image: PeImage | undefined,
  ) {
    this.functions = image ? FunctionTable.of(image) : savedFunctionTable(pdb.dbi);
    if (pdb.dbi.isStripped)
      this.notes.push(
        `${name} has public symbols only. The full PDB would add source lines and private functions.`,
      );
    if (pdb.info.isFastLink)
      this.notes.push(
        `${name} was linked with /DEBUG:FASTLINK, which leaves inlined calls and types in the object files. Link with /DEBUG:FULL to have them.`,
      );
  }

  framesAt(offset: number): SymbolFrame[] {
    const { pdb } = this;
    const address = pdb.addresses().codeAddressOf(offset);
    if (address === undefined) return [];
    const compiland = pdb.compiland(pdb.contributionAt(address)?.compiland);
    const place = compiland?.placeOf(address);
    const source = compiland && this.unlessDamaged('source lines', () => sourceAt(pdb, compiland, address));
    if (compiland && place) {
      const holder = {
        function: demangle(place.procedure.name),
        functionStart: this.startOf(address - place.offset, offset),
        ...source,
      };
      return [
        ...(this.unlessDamaged('inlined calls', () => inlineFrames(pdb, compiland, place)) ?? []),
        holder,
      ];
    }
    const symbol = this.publicAt(offset, address);
    if (!symbol) return source?.file ? [source] : [];
    const { name } = readLinkerName(symbol.name, pdb.dbi.cpu, 'symbols');
    return [{ function: name, functionStart: this.startOf(symbol.start, offset), ...source }];
  }

  unwindRuleAt(offset: number): UnwindRule | undefined {
    const { pdb } = this;
    if (pdb.dbi.cpu === 'x86') return this.x86RuleAt(offset);
    if (this.functions) return this.isCode(offset) === false ? undefined : this.functions.ruleAt(offset);
    const address = pdb.addresses().codeAddressOf(offset);
    if (address === undefined) return undefined;
    const compiland = pdb.compiland(pdb.contributionAt(address)?.compiland);
    const place = compiland?.placeOf(address);
    return compiland && place && frameSizeRule(pdb.dbi.cpu, compiland.symbols, place);
  }

  variablesAt(offset: number): SymbolVariable[][] | undefined {
    return variablesAt(this.pdb, this.image, offset);
  }

  typeNamed(name: string): DataType | undefined {
    return this.pdb.dataTypes().named(name);
  }

  sourceRecordAt(offset: number, file: string): SourceRecord {
    return sourceRecordAt(this.pdb, offset, file);
  }

  isCode(offset: number): boolean | undefined {
    return this.pdb.addresses().isCode(offset);
  }

  parameterSizeAt(offset: number): number | undefined {
    if (this.pdb.dbi.cpu !== 'x86') return undefined;
    const recorded = this.frameDataAt(offset)?.parameterSize;
    const address = recorded === undefined ? this.pdb.addresses().codeAddressOf(offset) : undefined;
    if (address === undefined) return recorded;
    const start = this.pdb.compiland(this.pdb.contributionAt(address)?.compiland)?.placeOf(address)
      ?.procedure.start;
    const symbol = this.publicAt(offset, start ?? address);
    return symbol && readLinkerName(symbol.name, 'x86', 'symbols').parameterSize;
  }

  /** Damage to lines or types leaves a function its name. */
  private unlessDamaged<Result>(what: string, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      const lack = `${this.name} is damaged, so some ${what} are missing`;
      if (!this.notes.some((note) => note.startsWith(lack))) this.notes.push(`${lack}: ${error.message}.`);
      return undefined;
    }
  }

  private x86RuleAt(rva: number): UnwindRule | undefined {
    const { pdb, image } = this;
    const frameData = this.frameDataAt(rva);
    if (!frameData) return undefined;
    const origin = this.unlessDamaged('functions', () => {
      const address = pdb.addresses().codeAddressOf(rva);
      const compiland =
        address === undefined ? undefined : pdb.compiland(pdb.contributionAt(address)?.compiland);
      if (address === undefined || !compiland?.symbols.compiler()?.isClang) return undefined;
      const start = compiland.placeOf(address)?.procedure.start;
      return { isFromClang: true, functionRva: start && pdb.addresses().rvaOf(start) };
    });
    return x86Rule(frameData, { rva, image, ...origin });
  }

  private frameDataAt(offset: number): WindowsFrameData | undefined {
    const linked = this.pdb.addresses().linkedRva(offset);
    return linked === undefined ? undefined : this.pdb.frameData().at(linked);
  }

  /** The nearest public symbol, unless something shows that another function lies between. */
  private publicAt(offset: number, address: SectionOffset): PublicSymbol | undefined {
    const { pdb, functions } = this;
    const symbol = pdb.publics().before(address);
    const entry = functions?.entryAt(offset);
    const entryPoint = entry && functions?.entryPointOf(entry);
    if (entry && entryPoint !== undefined) {
      const symbolRva = symbol && pdb.addresses().rvaOf(symbol.start);
      if (symbolRva !== undefined && symbolRva >= entry.begin && symbolRva <= offset) return symbol;
      const start = pdb.addresses().codeAddressOf(entryPoint);
      const atEntryPoint = start === undefined ? undefined : pdb.publics().before(start);
      return atEntryPoint?.start === start ? atEntryPoint : undefined;
    }
    const piece = pdb.dbi.contributionBefore(address);
    if (!symbol || !piece) return symbol;
    if (symbol.start < piece.start || address >= piece.start + piece.size) return undefined;
    return symbol.start < address && pdb.compiland(piece.compiland)?.hasProcedureIn(symbol.start, address)
      ? undefined
      : symbol;
  }

  /** Code that was moved can lie before the start of its function, which then gives no useful offset. */
  private startOf(start: SectionOffset, offset: number): number | undefined {
    const rva = this.pdb.addresses().rvaOf(start);
    return rva !== undefined && rva <= offset ? rva : undefined;
  }
}
