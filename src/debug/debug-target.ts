import type { Capture } from '../model/capture';
import type { Crash } from '../model/crash';
import type { SourceLocation } from '../sources/source-location';
import type { SymbolProvider } from '../symbols/symbol-provider';

/** What a front gives the debug adapter. */
export interface DebugTarget {
  capture: Capture;
  /** With all its threads walked. */
  crash: Crash;
  symbols: SymbolProvider;
  /** Today's file and line for each location, where there is one. */
  findSources(locations: SourceLocation[]): Promise<(LocalSource | undefined)[]>;
}

export interface LocalSource {
  path: string;
  line?: number;
}
