// One object file's share of a PDB. It is read when an address first falls into its code.
import type { SectionOffset } from './address-map';
import type { CompilandEntry } from './dbi';
import type { CodePlace } from './inline-sites';
import { RangeIndex } from './range-index';
import { Subsections } from './subsections';
import { readProcedure, SymbolRecords, type Procedure, type RecordedCode } from './symbol-records';

export interface ProcedurePlace extends CodePlace {
  procedure: Procedure;
}

/** Its record is the procedure's, also for a separated part, which has a number. */
interface Chunk extends RecordedCode {
  number?: number;
}

export class Compiland {
  readonly symbols: SymbolRecords;
  private chunkIndex?: RangeIndex<Chunk>;
  private parsedSubsections?: Subsections;

  constructor(private readonly entry: CompilandEntry) {
    this.symbols = new SymbolRecords(entry.symbols);
  }

  get subsections(): Subsections {
    return (this.parsedSubsections ??= new Subsections(this.entry.subsections));
  }

  placeOf(address: SectionOffset): ProcedurePlace | undefined {
    const chunk = this.chunks.at(address);
    const procedure = chunk && readProcedure(this.symbols.at(chunk.record));
    return procedure && { procedure, chunk: chunk.number ?? 0, offset: address - chunk.start };
  }

  /** Whether some procedure's code lies between the two addresses. */
  hasProcedureIn(start: SectionOffset, end: SectionOffset): boolean {
    const chunk = this.chunks.before(end);
    return chunk !== undefined && chunk.start + chunk.size > start;
  }

  private get chunks(): RangeIndex<Chunk> {
    return (this.chunkIndex ??= new RangeIndex(this.readChunks()));
  }

  private readChunks(): Chunk[] {
    const ranges: Chunk[] = this.symbols.codeRanges();
    if (ranges.every(({ parent }) => parent === undefined)) return ranges;
    const procedures = new RangeIndex(ranges.filter(({ parent }) => parent === undefined));
    const counts = new Map<number, number>();
    return ranges.flatMap((range) => {
      if (range.parent === undefined) return [range];
      const record = procedures.at(range.parent)?.record;
      if (record === undefined) return [];
      const number = (counts.get(record) ?? 0) + 1;
      counts.set(record, number);
      return [{ ...range, record, number }];
    });
  }
}
