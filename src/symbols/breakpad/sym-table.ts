import type { SymbolFrame, SymbolTable, UnwindRule } from '../symbol-table';
import { windowsFrameRule, type WindowsFrameData } from '../windows-frame-data';
import {
  parseFunctionRecord,
  parseSymbolRecord,
  type FunctionRecord,
  type InlineRecord,
} from './function-record';
import type { IndexedRecord, RecordIndex } from './record-index';
import { cfiRule, parseWindowsFrame } from './stack-records';
import type { SymIndex } from './sym-index';
import { splitRecord, type SymText } from './sym-text';

/** Answers lookups by parsing just the records that the index points to. */
export class SymTable implements SymbolTable {
  private readonly functions = new Map<number, FunctionRecord>();

  constructor(
    private readonly text: SymText,
    private readonly index: SymIndex,
    private readonly isWindows: boolean,
  ) {}

  framesAt(offset: number): SymbolFrame[] {
    const entry = this.index.functions.covering(offset);
    if (entry) return this.functionFrames(entry, offset);
    const symbol = this.publicAt(offset);
    if (!symbol) return [];
    return [{ function: parseSymbolRecord(this.text.lineAt(symbol.offset)).name, functionStart: symbol.key }];
  }

  unwindRuleAt(offset: number): UnwindRule | undefined {
    const windowsFrame = this.windowsFrameAt(offset);
    if (windowsFrame) return windowsFrameRule(windowsFrame);
    const entry = this.index.cfi.covering(offset);
    return entry && cfiRule(this.text.lines(entry.offset), offset, this.isWindows);
  }

  isCode(offset: number): boolean | undefined {
    const { functions, cfi, frameData, fpo, publics } = this.index;
    if ([functions, cfi, frameData, fpo].some((records) => records.covering(offset))) return true;
    // A function that makes calls has unwind data wherever the module has any; a PUBLIC has no size.
    if (publics.nearest(offset) && (cfi.isEmpty || this.publicAt(offset))) return undefined;
    return functions.isEmpty && cfi.isEmpty ? undefined : false;
  }

  parameterSizeAt(offset: number): number | undefined {
    const entry = this.index.functions.covering(offset) ?? this.publicAt(offset);
    return (
      this.windowsFrameAt(offset)?.parameterSize ??
      (entry && parseSymbolRecord(this.text.lineAt(entry.offset)).parameterSize)
    );
  }

  /** A PUBLIC has no size: it reaches to the next sign of another function. */
  private publicAt(offset: number): IndexedRecord | undefined {
    const symbol = this.index.publics.nearest(offset);
    if (!symbol || (this.index.functions.nearest(offset)?.key ?? -1) >= symbol.key) return undefined;
    // On Windows one function may have several unwind records; elsewhere a new record is a new function.
    const unwound = this.isWindows ? undefined : this.index.cfi.nearest(offset);
    return unwound && unwound.key > symbol.key ? undefined : symbol;
  }

  private windowsFrameAt(offset: number): WindowsFrameData | undefined {
    const entry = this.index.frameData.covering(offset) ?? this.index.fpo.covering(offset);
    return entry && parseWindowsFrame(this.text.lineAt(entry.offset), offset);
  }

  private functionFrames(entry: IndexedRecord, offset: number): SymbolFrame[] {
    const record = this.functions.get(entry.offset) ?? parseFunctionRecord(this.text.lines(entry.offset));
    this.functions.set(entry.offset, record);
    const covers = ({ start, end }: { start: number; end: number }): boolean =>
      offset >= start && offset < end;
    const calls = record.inlines.filter(covers).sort((a, b) => a.depth - b.depth);

    // From the outside in: each function stands at the call of the next, and the last at the line record.
    const frames: SymbolFrame[] = [];
    let frame: SymbolFrame = { function: record.name, functionStart: entry.key };
    let ownFile = record.lines[0]?.file;
    for (const call of calls) {
      if (call.depth !== frames.length) continue;
      frames.push({ ...frame, ...this.location(call.callFile ?? ownFile, call.callLine) });
      const origin = this.originOf(call);
      frame = { function: origin.name };
      ownFile = origin.file;
    }
    const line = record.lines.find(covers);
    frames.push({ ...frame, ...this.location(line?.file, line?.line) });
    return frames.reverse();
  }

  private originOf(call: InlineRecord): { name?: string; file?: number } {
    const rest = this.numbered(this.index.origins, call.origin);
    if (rest === undefined || call.callFile !== undefined) return { name: rest };
    const [file, name] = splitRecord(rest, 1);
    return { name, file: Number(file) };
  }

  private location(file: number | undefined, line: number | undefined): Pick<SymbolFrame, 'file' | 'line'> {
    return {
      file: file === undefined ? file : this.numbered(this.index.files, file),
      line: line || undefined,
    };
  }

  /** What follows the number in a FILE or INLINE_ORIGIN record. */
  private numbered(records: RecordIndex, number: number): string | undefined {
    const entry = records.nearest(number);
    return entry?.key === number ? splitRecord(this.text.lineAt(entry.offset), 2)[2] : undefined;
  }
}
