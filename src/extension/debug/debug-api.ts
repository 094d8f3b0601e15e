import type { LocalSource } from '../../debug/debug-target';
import type { SourceBuild } from '../../model/source-build';
import type { SourceLocation } from '../../sources/source-location';
import type { CrashInput, SymbolOptions } from '../crash/crash-api';
import type { Reply, Request } from '../protocol';

export interface DebugEngineApi {
  /** Names the crash that a `launch` request will open. */
  prepare(input: CrashInput, symbols: SymbolOptions, crashIndex: number): void;
  /** A message of the debug adapter protocol. */
  handle(message: object): void;
  receive(reply: Reply): void;
}

export type DebugEngineEvent = { message: object } | { request: Request };

export interface DebugHostApi {
  findSources(frames: { location: SourceLocation; build: SourceBuild }[]): (LocalSource | undefined)[];
}
