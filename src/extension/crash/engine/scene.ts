import type { CrashFile } from '../../../analysis/open-crash-file';
import type { Capture } from '../../../model/capture';
import type { Crash } from '../../../model/crash';
import type { Diagnosis } from '../../../model/diagnosis';
import type { SymbolProvider } from '../../../symbols/symbol-provider';
import type { SymbolTable } from '../../../symbols/symbol-table';

/** All that the views are made from, at one moment of the analysis. */
export interface Scene {
  captures: CrashFile['captures'];
  isFolder: boolean;
  /** Of the captures that have been diagnosed so far. */
  diagnoses: ReadonlyMap<Capture, Diagnosis | undefined>;
  capture: Capture;
  /** `capture.crash`, as far as it has been analyzed. */
  crash: Crash;
  /** The analysis is over, so missing frames and symbols will stay missing. */
  finished: boolean;
  symbols: SymbolProvider;
  /** The symbols that the analysis has loaded, by the module's base. */
  tables: ReadonlyMap<bigint | undefined, SymbolTable | undefined>;
  roots: readonly string[];
  /** The configured paths and servers. */
  places: readonly string[];
}

/** The thread of the Stack tab: the crashing one, or in a snapshot the first that is not the dump's writer. */
export function mainThreadIndex({ crashingThread, threads }: Crash): number {
  return (
    crashingThread ??
    Math.max(
      0,
      threads.findIndex(({ wroteDump }) => !wroteDump),
    )
  );
}
