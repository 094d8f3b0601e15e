import type { SystemInfo } from '../model/crash';
import type { ProcessMemory } from '../model/memory';
import type { Module, SymbolReport } from '../model/module';
import type { SymbolTable } from './symbol-table';

/** Finds and opens the symbols of modules. One provider may serve many crashes. */
export interface SymbolProvider {
  /** Rejects only when cancelled: every other failure is in the report. */
  load(module: Module, crash: SymbolRequest): Promise<ModuleSymbols>;
}

export interface SymbolRequest {
  system: SystemInfo;
  /** A dump may hold a module's image, and with it unwind data and exports. */
  memory?: ProcessMemory;
  signal?: AbortSignal;
}

export interface ModuleSymbols {
  /** All of the module's files as one table. Its lookups never throw: damage goes to the report. */
  table?: SymbolTable;
  /** The state so far, including damage that lookups have met. */
  report(): SymbolReport;
}
