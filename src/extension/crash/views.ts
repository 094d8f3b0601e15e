// What the crash page shows. The worker prepares all of it as plain JSON, a screenful at a time.
import type { RefusedSymbolFile, SymbolReport } from '../../model/module';
import type { Excerpt, SourceLocation } from '../../sources/source-location';
import type { DriftView } from '../drift/drift-view';

export type TabName =
  'stack' | 'threads' | 'modules' | 'details' | 'memory' | 'streams' | 'attachments' | 'crashes';

/** A new one means that any list may have changed. */
export interface Overview {
  /** Which of the file's crashes this is. */
  crashIndex: number;
  headline: string;
  crashed: boolean;
  /** The system's own words, where the headline has others. */
  recorded?: string;
  /** A sentence on whose code it was. */
  owner?: string;
  /** Sentences on why the headline says what it does. */
  evidence: string[];
  /** The evidence fits the headline but does not prove it. */
  unproven: boolean;
  /** The whole message, where the headline holds only its start. */
  message?: string;
  /** What the person who sent the report wrote. */
  description?: string;
  facts: { icon: string; name: string; value: string }[];
  /** Milliseconds since 1970. */
  time?: number;
  /** Where the crash starts, in a file that is text. */
  firstLine?: number;
  guessed: boolean;
  /** `forcedModule` is the index of a module whose symbols are from another build. */
  warnings: { text: string; forcedModule?: number }[];
  /** The application's modules on the main stack that have no source lines. */
  lacking: SymbolStatus[];
  /** A module that has lines, but whose caller had to be guessed for want of a further file. */
  unwindless?: SymbolStatus;
  serverOffers: { server: SymbolServer; modules: string[] }[];
  tabs: { name: TabName; count?: number }[];
  /** The frames that may be the user's own, innermost first. */
  ownCandidates: FrameTarget[];
  /** Sent along, so that these lists show while the worker is busy with symbols. */
  firstRows: Partial<Record<ListQuery['list'], RowWindow>>;
  /** Only a dump can be debugged and sanitized, and only one of Linux can become a core file. */
  kind: 'log' | 'dump' | 'linux-dump';
  /** The crashes come from a folder, which can be grouped. */
  isFolder: boolean;
}

export interface Source extends SourceLocation {
  /** `file`, fit to be shown and copied. */
  shown: string;
}

export interface FrameTarget {
  key: string;
  name: string;
  source?: Source;
}

/** The first frame of the user's own code. */
export interface OwnFrame extends FrameTarget {
  found?: 'found' | 'tie' | 'missing';
  /** The local file, as the Explorer would name it. */
  path?: string;
  excerpt?: Excerpt;
  drift?: DriftView;
}

export interface Progress {
  text: string;
  downloading?: boolean;
}

export interface ListQuery {
  list: TabName | 'bytes';
  filter: string;
  /** The keys of groups that the user opened or closed, and of secrets revealed. */
  toggled: string[];
  /** For `stack` the thread's index, by default the crashing one's; for `bytes` the key of a range or stream. */
  subject?: string;
}

export interface RowWindow {
  count: number;
  start: number;
  rows: Row[];
}

/** A key names the same thing in every query. A `target` is the key of the bytes that a row leads to. */
export type Row = { key: string; depth?: number } & (
  | FrameRow
  | { kind: 'heading' | 'fold'; label: string; description?: string; icon?: string; expanded: boolean }
  | { kind: 'note'; text: string }
  | { kind: 'field'; name: string; value: string; secret?: 'masked' | 'revealed' }
  | { kind: 'cells'; icon: string; cells: string[]; target?: string }
  | { kind: 'bytes'; address: string; bytes: string; text: string; pointers?: string; target?: string }
);

export interface FrameRow {
  kind: 'frame';
  number: number;
  name: string;
  /** `file:line`, without folders. */
  place?: string;
  module?: string;
  inline?: boolean;
  scanned?: boolean;
  system?: boolean;
  doubt?: string;
  source?: Source;
}

/** All about the selected row. */
export interface Inspection {
  title: string;
  doubt?: string;
  facts?: { name: string; value: string }[];
  text?: string;
  source?: Source;
  symbols?: SymbolStatus;
  registers?: RegisterView[];
  /** Set for a frame whose variables and instructions can be asked for. */
  frameKey?: string;
  threads?: { index: number; label: string }[];
  attachment?: { index: number; image?: Uint8Array };
}

export interface RegisterView {
  name: string;
  value: string;
  pointsTo?: string;
  /** The key of the bytes that it points at, where the dump has them. */
  target?: string;
}

export interface VariablePage {
  /** Of all pages together. */
  count: number;
  variables: VariableView[];
  /** Why there are none. */
  note?: string;
}

export interface VariableView {
  name: string;
  type: string;
  text: string;
  hasMembers: boolean;
}

export interface InstructionView {
  address: string;
  text: string;
  current: boolean;
  /** The source line that begins with this instruction. */
  starts?: { label: string; source: SourceLocation };
}

export interface SymbolStatus extends SymbolReport {
  moduleIndex: number;
  module: string;
  /** The file that holds its symbols, where the dump names one. */
  wanted?: string;
  /** "No symbols", "Names only" and so on. */
  label: string;
  /** `shown` is the file's path inside the workspace. */
  refused: (RefusedSymbolFile & { shown: string })[];
  server?: SymbolServer;
}

export interface SymbolServer {
  name: string;
  url: string;
}
