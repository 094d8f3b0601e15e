// The rows of the database. Times are milliseconds since 1970. `migrations.ts` makes the tables.
import type { ReportState, TokenScope } from '../../model/server-api';
import type { SymbolFormatName } from '../../symbols/symbol-format';

export type Protocol = 'minidump' | 'crashrpt' | 'whoopsie' | 'text' | 'file';

export interface ReportRow {
  /** Made from what the report holds, so that the same report has the same id. */
  id: string;
  /** The SHA-256 of its main file. */
  digest: string;
  protocol: Protocol;
  received: number;
  state: ReportState;
  reason: string | null;
  product: string | null;
  version: string | null;
  os: string | null;
  user_hash: string | null;
  /** JSON: a list of fields. */
  annotations: string;
  /** JSON: a list of module names. */
  missing_symbols: string;
  /** A hash of whoopsie's address signature. */
  address_signature: string | null;
}

export interface FileRow {
  id: string;
  report_id: string;
  /** The lowest is the crash itself. */
  position: number;
  name: string;
  size: number;
  received: number;
}

export interface QueueRow {
  report_id: string;
  priority: number;
  queued: number;
  /** Not to be claimed before this time: the end of a lease, or of a pause. */
  due: number;
  claim: string | null;
  attempts: number;
  /** How many workers it has killed. */
  failures: number;
}

/** What is counted of a processed report. It outlives the files. */
export interface CrashRow {
  number: number;
  report_id: string;
  revision: number;
  signature: number;
  traits: number;
  /** 0 where it names no user. */
  user_number: number;
  time: number;
}

export interface SignatureRow {
  number: number;
  id: string;
  top_frame_id: string;
  created: number;
  revision: number;
  /** JSON: the `CrashStack` of its latest crash. */
  stack: string;
  stack_time: number;
}

export interface SymbolRow {
  sha256: string;
  file_id: string;
  name: string;
  size: number;
  format: SymbolFormatName | 'dwp';
  /** `SymbolContent`s with spaces between. */
  contents: string;
  revision: number;
}

export interface Tables {
  schema_versions: { version: number };
  /** One row. Each change to what buckets are made of takes the next revision. */
  clock: { revision: number };
  settings: { name: string; value: string };
  tokens: {
    id: string;
    hash: string;
    name: string;
    scope: TokenScope;
    created: number;
    revoked: number | null;
  };
  reports: ReportRow;
  files: FileRow;
  file_chunks: { file_id: string; position: number; bytes: Uint8Array };
  queue: QueueRow;
  /** The report that holds the core for an address signature. */
  cores: { address_signature: string; report_id: string };
  crashes: CrashRow;
  signatures: SignatureRow;
  /** `value` is JSON: product, version and OS. */
  traits: { number: number; value: string };
  users: { number: number; value: string };
  /** `value` is JSON: a bucket's entry or an issue's state, as in a triage file. */
  triage: { kind: 'buckets' | 'issues'; id: string; value: string; revision: number };
  /** Triage has been carried from one bucket to the other. */
  regroupings: { from_id: string; to_id: string };
  symbols: SymbolRow;
  /** The ids that a file has, and with `refers` those of the further files that it needs. */
  symbol_keys: { key: string; sha256: string; refers: 0 | 1 };
  wanted_symbols: { key: string; report_id: string };
  symbol_uploads: { hash: string; created: number; result: string | null };
  /** What each webhook is to be told. `due` is null once that is over. */
  announcements: { hook: string; key: string; body: string; due: number | null; attempts: number };
}
