// One object file's share of a PDB. It is read when an address first falls into its code.
import type { ByteSource } from '../../io/byte-source';
import type { SectionOffset } from './address-map';
import type { CompilandEntry } from './dbi';
import type { CodePlace } from './inline-sites';
import { RangeIndex } from './range-index';
import { Subsections } from './subsections';
import {
  childrenOf,
  codeRangeOf,
  readProcedure,
  readSeparatedCode,
  S,
  symbolAt,
  type CodeRange,
  type Procedure,
} from './symbol-records';

export interface ProcedurePlace extends CodePlace {
  procedure: Procedure;
}

interface Chunk extends CodeRange {
  /** The offset of the procedure's record. */
  record: number;
  number: number;
}

export class Compiland {
  readonly symbols: ByteSource;
  private chunkIndex?: RangeIndex<Chunk>;
  private parsedSubsections?: Subsections;

  constructor(private readonly entry: CompilandEntry) {
    this.symbols = entry.symbols;
  }

  get subsections(): Subsections {
    return (this.parsedSubsections ??= new Subsections(this.entry.subsections));
  }

  placeOf(address: SectionOffset): ProcedurePlace | undefined {
    const chunk = this.chunks.at(address);
    const procedure = chunk && readProcedure(symbolAt(this.symbols, chunk.record));
    return procedure && { procedure, chunk: chunk.number, offset: address - chunk.start };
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
    const chunks: Chunk[] = [];
    const separated = [];
    for (const record of childrenOf(this.symbols)) {
      const range = codeRangeOf(record);
      if (record.kind === S.SEPCODE) separated.push(readSeparatedCode(record));
      else if (range) chunks.push({ start: range.start, size: range.size, record: record.offset, number: 0 });
    }
    if (separated.length === 0) return chunks;

    const procedures = new RangeIndex(chunks);
    const counts = new Map<Chunk, number>();
    for (const { start, size, parent } of separated) {
      const procedure = procedures.at(parent);
      if (!procedure) continue;
      const number = (counts.get(procedure) ?? 0) + 1;
      counts.set(procedure, number);
      chunks.push({ start, size, record: procedure.record, number });
    }
    return chunks;
  }
}
