// The calls from the crash page to the host, and from the host to the crash worker.
import type { ProxySettings } from '../../io/proxy';
import type { SourceBuild } from '../../model/source-build';
import type { SourceLocation } from '../../sources/source-location';
import type { DriftPageApi } from '../drift/drift-view';
import type { Failure, Reply, Request } from '../protocol';
import type {
  FrameTarget,
  Inspection,
  InstructionView,
  ListQuery,
  Overview,
  OwnFrame,
  Progress,
  RowWindow,
  VariablePage,
} from './views';

export type ReportFormat = 'text' | 'markdown';
export type StepDirection = 'caller' | 'callee';

/** The host only passes these on. */
interface Queries {
  rows(query: ListQuery, start: number, end: number): RowWindow;
  /** The row with this key, or else the closed group or the range that holds it. */
  locate(query: ListQuery, key: string): { index: number; closedGroup?: string } | undefined;
  inspect(query: ListQuery, index: number): Inspection | undefined;
  variables(frameKey: string, path: number[], start: number): VariablePage;
  /** The instructions around a frame's own. */
  disassemble(frameKey: string): InstructionView[];
  selectCrash(index: number): void;
  cancelDownloads(): void;
}

export interface CrashPageApi extends Queries, DriftPageApi {
  state(): EditorState;
  ownFrame(): OwnFrame | undefined;
  /** Stepping starts from this frame. */
  selectFrame(key: string): void;
  openSource(source: SourceLocation, preserveFocus: boolean): void;
  locateSource(source: SourceLocation): void;
  locateSymbols(moduleIndex: number, kind: 'file' | 'folder'): void;
  /** Uses a file from another build, or without `file` stops doing so. */
  forceSymbols(moduleIndex: number, file?: string): void;
  useServer(url: string): void;
  copyReport(format: ReportFormat, allThreads: boolean): void;
  copyText(text: string): void;
  openAttachment(index: number): void;
  saveAttachment(index: number): void;
  openAsText(): void;
  openWithAnother(): void;
  groupCrashes(): void;
  manageTrust(): void;
  showOutput(): void;
  reload(): void;
}

export interface EditorState {
  name: string;
  overview?: Overview;
  failure?: Failure;
  progress?: Progress;
  /** The file has changed since it was read. */
  stale?: boolean;
  /** The workspace is in Restricted Mode, so its own settings for symbols do not count. */
  restricted?: boolean;
}

export type CrashPageEvent =
  | { type: 'state'; state: EditorState }
  | { type: 'progress'; progress?: Progress }
  | { type: 'sourcesChanged' }
  | { type: 'revealFrame'; key: string }
  | { type: 'focusFilter' };

export type CrashInput = { path: string } | { name: string; bytes: Uint8Array };

export interface SymbolOptions {
  roots: string[];
  places: string[];
  nearby: string[];
  /** Files from another build that the user chose, by `moduleKey`. */
  forced: Record<string, string>;
  network: ProxySettings;
}

export interface CrashEngineApi extends Queries {
  /** Resolves once the file is read; the analysis goes on and reports through events. */
  open(input: CrashInput, symbols: SymbolOptions, crashIndex: number): void;
  useSymbols(symbols: SymbolOptions): void;
  /** Looks for symbols that have arrived, and analyzes again if some have. */
  refreshSymbols(): void;
  moduleAt(moduleIndex: number): { name: string; key: string; wanted?: string };
  /** Why a file or folder gives this module no symbols, if it gives none. */
  checkSymbolFile(
    moduleIndex: number,
    file: string,
  ): { kind: 'other-build' | 'unusable'; text: string } | undefined;
  buildOf(source: SourceLocation): SourceBuild;
  step(key: string, direction: StepDirection): FrameTarget | undefined;
  report(format: ReportFormat, allThreads: boolean): string;
  attachment(index: number): { name: string; bytes: Uint8Array };
  /** The reply to a `request` event. */
  receive(reply: Reply): void;
  /** Ends the thread, so it is never answered. */
  close(): void;
}

/** What the worker asks of the host. */
export interface CrashHostApi {
  isWorkspaceFile(buildPath: string): boolean;
}

export type CrashEngineEvent =
  { overview: Overview } | { progress: Progress | undefined } | { request: Request };
