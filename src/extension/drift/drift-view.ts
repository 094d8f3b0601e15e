// What the user is told about a frame's line, on the crash page, in notifications and in the editor.
import { baseName } from '../../model/paths';
import { printableLine } from '../../model/printable';
import type { SourceBuild } from '../../model/source-build';
import { shortId, type BuiltFile, type Commit, type Drift } from '../../sources/drift/drift';
import type { SourceLocation } from '../../sources/source-location';

export type DriftAction = 'showAsBuilt' | 'chooseRevision' | 'download';

export interface DriftView {
  /** The number in the excerpt of the crashing line. */
  excerptLine?: number;
  /** Where a click leads. */
  line?: number;
  note?: string;
  /** The line on screen may not be the one that crashed. */
  isWarning: boolean;
  /** How the built version was found. */
  basis?: string;
  actions: { action: DriftAction; label: string }[];
  hasHistory: boolean;
}

export interface CommitView {
  id: string;
  author: string;
  age: string;
  subject: string;
}

/** What a frame's row says of its line, where that is no longer as it was built. */
export interface LineToday {
  /** The line's number now, or a word for its fate. */
  label: string;
  note?: string;
}

/** What the crash page can ask about a frame's line. */
export interface DriftPageApi {
  /** Null for a line that is where it was, or whose file is not at hand. */
  lineToday(source: SourceLocation): LineToday | null;
  lastCommit(source: SourceLocation): CommitView | undefined;
  showCommit(source: SourceLocation): void;
  actOnDrift(source: SourceLocation, action: DriftAction): void;
}

const BASES: Record<BuiltFile['from'], string> = {
  local: 'The saved file is taken as the one that was built.',
  download: 'The file was downloaded.',
  chosen: 'You chose this revision for the build.',
  symbols: 'The symbols name this commit.',
  annotation: 'The crash names this commit.',
  tag: 'The tag fits the version that crashed.',
  checksum: 'In this commit the file has the checksum that the symbols record.',
};

export function viewOf(drift: Drift, location: SourceLocation, build: SourceBuild): DriftView {
  const { state, built, repository, urls } = drift;
  const isLost = ['differs', 'suspect'].includes(state) || built?.inexact === true;
  const note = noteOn(drift, location, build);
  const actions: DriftView['actions'] = [];
  if (built && note && state !== 'as-built') actions.push({ action: 'showAsBuilt', label: 'Show as built' });
  if (urls.length > 0) actions.push({ action: 'download', label: `Download from ${hostsOf(urls)}` });
  // Without a checksum, nothing proves that a build with a tag's version is from that tag.
  const isUnproven =
    built?.from === 'chosen' || (built?.from === 'tag' && note !== undefined && !build.checksum);
  if (repository && build.key && (isLost || isUnproven))
    actions.push({ action: 'chooseRevision', label: 'Choose the revision…' });
  return {
    excerptLine: state === 'kept' ? drift.line : location.line,
    line: state === 'kept' || state === 'changed' ? drift.line : location.line,
    note,
    isWarning: isLost || state === 'changed' || state === 'gone',
    basis: built && BASES[built.from],
    actions,
    hasHistory: repository !== undefined && !['differs', 'suspect'].includes(state),
  };
}

export function lineToday(
  { state, line }: Drift,
  { note }: DriftView,
  built: SourceLocation,
): LineToday | null {
  if (state === 'kept') return line === built.line ? null : { label: String(line), note };
  if (state === 'changed') return { label: 'edited', note };
  return state === 'gone' ? { label: 'removed', note } : null;
}

export const hostsOf = (urls: string[]): string =>
  [...new Set(urls.map((url) => new URL(url).host))].join(' or ');

function noteOn(drift: Drift, location: SourceLocation, build: SourceBuild): string | undefined {
  const { built, unfetched } = drift;
  const notes = [
    fateOf(drift, location, build),
    built?.inexact &&
      `The checksum in the symbols differs from the file${built.label ? ` in ${built.label}` : ''}, so the line may be wrong.`,
    unfetched && `The crash names commit ${shortId(unfetched)}, which this repository lacks.`,
  ];
  return printableLine(notes.filter(Boolean).join(' ')) || undefined;
}

function fateOf(
  { state, built, path, line, repository }: Drift,
  location: SourceLocation,
  build: SourceBuild,
): string | undefined {
  const name = baseName(built?.version?.path ?? location.file);
  const then = built?.version ? built.label : 'the build';
  switch (state) {
    case 'kept': {
      const isRenamed = built?.version !== undefined && baseName(path ?? '') !== name;
      if (isRenamed) return `This was ${[name, location.line].filter(Boolean).join(':')} in ${then}.`;
      return line === location.line ? undefined : `This was line ${location.line} in ${then}.`;
    }
    case 'changed':
      return `Line ${location.line} of ${name} has been edited since ${then}.`;
    case 'gone':
      return `Line ${location.line} of ${name} has been removed since ${then}.`;
    case 'as-built':
      if (built?.version) return `${name} has been deleted since ${then}. This is the file as it was.`;
      return `This is ${name} as it was built${built?.label ? `, from ${built.label}` : ''}.`;
    case 'differs':
      return `${name} is not the file that was built: its checksum differs, so the line may be wrong.`;
    case 'suspect':
      // All that is known then is that the file is too short, which the caller says.
      if (repository === undefined) return undefined;
      return `${name} seems to have changed since ${build.name ?? 'this program'} was built, so the line may be wrong.`;
    case 'assumed':
    case 'missing':
      return undefined;
  }
}

const DAY = 24 * 60 * 60 * 1000;
const UNITS = [
  ['year', 365 * DAY],
  ['month', 30 * DAY],
  ['day', DAY],
  ['hour', DAY / 24],
] as const;

export function commitView({ id, author, time, subject }: Commit): CommitView {
  const elapsed = Date.now() - time || 0;
  const [unit, length] = UNITS.find(([, each]) => elapsed >= each) ?? (['minute', 60_000] as const);
  const age = new Intl.RelativeTimeFormat('en').format(-Math.max(1, Math.floor(elapsed / length)), unit);
  return {
    id: shortId(id),
    author: printableLine(author.slice(0, 100)),
    age,
    subject: printableLine(subject.slice(0, 200)),
  };
}
