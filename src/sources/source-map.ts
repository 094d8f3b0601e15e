// Mappings from a folder of the build machine to a local one: the user's setting, and those learned from choices.
import { minimatch } from 'minimatch';
import { joinPath, listFolder, parentPath, pathInfo } from '../io/files';
import { commonSuffix, foldName, pathSegments } from './build-path';

export interface SourceMapping {
  /** The start of build paths. A name in it may be a glob, as in `C:\agent\_work\*\s`. */
  from: string;
  /** An absolute local folder, or a file where `from` is a whole path. */
  to: string;
}

/** The existing file that the longest fitting mapping leads to. */
export function applyMappings(buildPath: string, mappings: readonly SourceMapping[]): string | undefined {
  const segments = pathSegments(buildPath);
  const fitting = mappings
    .map(({ from, to }) => ({ prefix: pathSegments(from), to }))
    .filter(({ prefix }) => prefix.every((pattern, at) => nameMatches(segments[at], pattern)))
    .sort((a, b) => b.prefix.length - a.prefix.length);
  for (const { prefix, to } of fitting) {
    const file = descend(to, segments.slice(prefix.length));
    if (file !== undefined) return file;
  }
  return undefined;
}

/** What the user's choice of `file` for `buildPath` says about that file and about its neighbours. */
export function learnMappings(buildPath: string, file: string): SourceMapping[] {
  const segments = pathSegments(buildPath);
  const shared = commonSuffix(segments, pathSegments(file));
  const exact = { from: segments.join('/'), to: file };
  // A bare name has no folder to learn about.
  if (shared === 0 || shared === segments.length) return [exact];
  let to = file;
  for (let count = 0; count < shared; count++) to = parentPath(to);
  return [exact, { from: segments.slice(0, -shared).join('/'), to }];
}

function nameMatches(name: string | undefined, pattern: string): boolean {
  if (name === undefined) return false;
  return foldName(name) === foldName(pattern) || minimatch(name, pattern, { nocase: true, dot: true });
}

/** Follows `names` from `start` in any letter case: PDBs often hold lower-cased paths. */
function descend(start: string, names: readonly string[]): string | undefined {
  let path = start;
  for (const name of names) {
    const actual = pathInfo(joinPath(path, name))
      ? name
      : listFolder(path).find((entry) => foldName(entry.name) === foldName(name))?.name;
    if (actual === undefined) return undefined;
    path = joinPath(path, actual);
  }
  return pathInfo(path)?.kind === 'file' ? path : undefined;
}
