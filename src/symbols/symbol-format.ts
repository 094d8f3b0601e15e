// What a symbol format gives the search: a cheap way to tell which module a file belongs to, and a reader.
import type { ByteSource } from '../io/byte-source';
import type { IndexCache } from '../io/index-cache';
import type { Cpu } from '../model/cpu';
import type { DebugId } from '../model/debug-id';
import type { SymbolTable } from './symbol-table';

export type SymbolFormatName = 'breakpad' | 'elf' | 'pe' | 'pdb' | 'macho';

/** How many bytes of a file `recognizes` is given. */
export const SYMBOL_HEAD_BYTES = 64;

export interface SymbolFormat {
  readonly name: SymbolFormatName;
  recognizes(head: Uint8Array): boolean;
  /** Reads headers only. A fat Mach-O has several identities; an object file has none. */
  identify(source: ByteSource): SymbolIdentity[];
  open(source: ByteSource, identity: SymbolIdentity, context: SymbolContext): Promise<SymbolTable>;
}

/** `lines` is full debug information, `names` a symbol or export table, `code` the instructions themselves. */
export type SymbolContent = 'lines' | 'names' | 'unwind' | 'code';

/** Plain data, so the search can remember it. */
export interface SymbolIdentity {
  format: SymbolFormatName;
  debugId?: DebugId;
  /** Spelled as `Module.codeId` is. */
  codeId?: string;
  /** The name that the file records for its debug file: a PE's PDB path, an ELF's debuglink, a `.sym`'s module. */
  debugFile?: string;
  /** An ELF's debuglink checksum, which alone ties it to its debug file where there is no build id. */
  debugFileCrc?: number;
  cpu?: Cpu;
  contents: SymbolContent[];
  /** Where this image lies in a fat file. */
  slice?: { offset: number; size: number };
}

export interface SymbolContext {
  readonly cache: IndexCache;
  /** The module's other matching files, such as the executable for a separate debug file. */
  readonly siblings: readonly { source: ByteSource; identity: SymbolIdentity }[];
  /**
   * Candidates for a file that this one refers to, such as a `.dwo`, a `.dwp` or dwz's alternate file: at `path`,
   * beside this file, or of that name or build id anywhere in the search. The caller checks their ids.
   */
  findRelated(wanted: { path: string; buildId?: string }): Iterable<ByteSource>;
}
