// What the server and its worker processes say to each other.
import type { TeamConfig } from '../../model/team-config';
import type { CrashStack } from '../../triage/signature';
import type { SymbolRow } from '../storage/tables';

export interface EngineSettings {
  team: TeamConfig;
  /** The administrator's further folders and servers. */
  symbolPlaces: string[];
  cacheFolder: string;
  unpackedBytes: number;
  memoryBytes: number;
}

export interface Analysis {
  stack: CrashStack;
  product?: string;
  version?: string;
  os?: string;
  time?: number;
  /** The id of the machine, where the file itself has one. */
  client?: string;
  /** The modules for which better symbols could give another stack. */
  lacking: { name: string; keys: string[] }[];
}

export interface SymbolDescription extends Pick<SymbolRow, 'format' | 'contents'> {
  keys: string[];
  /** The keys of the further files that it needs. */
  refersTo: string[];
  debugName?: string;
}

export interface Jobs {
  /** `paths` are tellings of one crash, the fullest first. `os` is what the sender called it. */
  analyze(job: { paths: string[]; os: string | null; symbolsRevision: number }): Promise<Analysis>;
  /** Where the closest template stops matching. Undefined if one matches. */
  checkTemplates(job: { path: string }): Promise<string | undefined>;
  describeSymbols(job: { path: string }): Promise<SymbolDescription>;
}

export type JobInput<Name extends keyof Jobs> = Parameters<Jobs[Name]>[0];
export type JobResult<Name extends keyof Jobs> = Awaited<ReturnType<Jobs[Name]>>;

export type ToWorker =
  | { type: 'start'; settings: EngineSettings }
  | { type: 'job'; name: keyof Jobs; input: unknown }
  | { type: 'symbols'; request: number; folders: string[] };

export type FromWorker =
  | { type: 'ready' }
  | { type: 'done'; result: unknown }
  | { type: 'failed'; kind: JobFailure['kind']; reason: string }
  | { type: 'find-symbols'; request: number; keys: string[] };

/** `input` would happen again, `killed` cost a worker, and `passing` is no fault of the file. */
export class JobFailure extends Error {
  constructor(
    readonly kind: 'input' | 'killed' | 'passing',
    reason: string,
  ) {
    super(reason);
  }
}
