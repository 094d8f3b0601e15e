// What the routes work with.
import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import type { BodyLimits } from './body';
import type { TeamState } from './buckets/team-state';
import type { ServerConfig } from './config';
import type { Privacy } from './intake/privacy';
import type { ReportStore } from './intake/report-store';
import type { Storage } from './storage/storage';
import type { SymbolStore } from './symbols/symbol-store';
import type { Tokens } from './tokens';

export interface Services {
  config: ServerConfig;
  /** Of crash reports. */
  limits: BodyLimits;
  storage: Storage;
  tokens: Tokens;
  privacy: Privacy;
  reports: ReportStore;
  symbols: SymbolStore;
  state: TeamState;
  stopping: AbortSignal;
}

export interface WebEnvironment {
  Bindings: HttpBindings;
}

export type WebContext = Context<WebEnvironment>;
