import type { DebugId } from './debug-id';

export interface Module {
  /** As the crashed machine spelled it. */
  path: string;
  /** The file name alone. */
  name: string;
  /** Unknown only in logs that give frames as `module+offset`. */
  base?: bigint;
  size?: number;
  version?: string;
  /** The PDB's path on Windows, otherwise the module's own. */
  debugFile?: string;
  debugId?: DebugId;
  /** Lower-case hex: a PE's timestamp (8 digits) and image size, an ELF's whole build id, a Mach-O's UUID. */
  codeId?: string;
  /** Absent while no stack has needed this module. */
  symbols?: SymbolReport;
}

/** What the search for one module's symbols did, kept so that the user can see why it failed. */
export interface SymbolReport {
  /** `partial` gives names or unwinding but no source lines. `corrupt` means a match could not be read. */
  state: 'loaded' | 'partial' | 'missing' | 'corrupt';
  /** The files in use. */
  files: string[];
  /** Folders, globs and servers that were looked in. */
  searched: string[];
  refused: RefusedSymbolFile[];
  /** Sentences on what is lacking, such as what the executable would add to a PDB. */
  notes: string[];
  /** The user chose a file from another build, so names and lines may be wrong. */
  forced?: boolean;
}

export interface RefusedSymbolFile {
  file: string;
  kind: 'other-build' | 'damaged' | 'unreachable';
  /** Continues the file's name: "is from another build: its id is X, the dump needs Y". */
  reason: string;
}
