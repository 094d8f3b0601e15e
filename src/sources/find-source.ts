// From a path in a crash to a local file. Entry point: `findSource`.
import { isAbsolutePath, pathInfo, realPath, relativePath, resolvePath } from '../io/files';
import { isNetworkPath } from '../model/paths';
import { isSystemSource } from '../model/system-code';
import { commonSuffix, pathSegments, withoutScheme } from './build-path';
import type { FileIndex } from './file-index';
import { declaresPackage, packageOfFrame } from './java-package';
import type { SourceLocation, SourceMatch } from './source-location';
import { applyMappings, type SourceMapping } from './source-map';

export interface SourcePlaces {
  roots: readonly string[];
  /** The user's setting, which overrides all else. */
  configured: readonly SourceMapping[];
  /** From the user's earlier choices. */
  learned: readonly SourceMapping[];
}

/** The folder after one of these names a dependency, whose `index.js` is not the workspace's. */
const DEPENDENCY_FOLDERS = new Set(['node_modules', 'site-packages', 'dist-packages']);

/** The path that mappings and choices go by: a JVM file's starts with its package. */
export function buildPathOf({ file, function: method }: SourceLocation): string {
  return [...(packageOfFrame(file, method) ?? []), file].join('/');
}

/** `index` is called only where no mapping answers. */
export function findSource(
  location: SourceLocation,
  places: SourcePlaces,
  index: () => FileIndex,
): SourceMatch {
  const buildPath = buildPathOf(location);
  const mapped = applyMappings(buildPath, places.configured) ?? applyMappings(buildPath, places.learned);
  if (mapped !== undefined) return { kind: 'found', path: mapped };

  const segments = pathSegments(buildPath);
  const best = bestMatches(segments, candidatesFor(location, segments, index()));
  const local = localFile(buildPath);
  // The very file beats a namesake, but not its counterpart in another checkout.
  if (local !== undefined && !best.some((file) => isCounterpart(file, segments, places.roots))) {
    return { kind: 'found', path: local };
  }
  const [first, second] = best;
  if (first === undefined) return { kind: 'missing' };
  return second === undefined ? { kind: 'found', path: first } : { kind: 'tie', paths: best };
}

function candidatesFor(location: SourceLocation, segments: string[], index: FileIndex): string[] {
  const namesakes = index.namesakes(segments);
  const javaPackage = packageOfFrame(location.file, location.function);
  if (javaPackage) return namesakes.filter((file) => declaresPackage(file, javaPackage));
  const needed = namesNeeded(location.file, segments);
  return namesakes.filter((file) => commonSuffix(segments, pathSegments(file)) >= needed);
}

/** How much of a path must agree before a file can be taken for it. */
function namesNeeded(buildPath: string, segments: string[]): number {
  const dependency = segments.findLastIndex((name) => DEPENDENCY_FOLDERS.has(name));
  if (dependency >= 0) return Math.max(2, segments.length - dependency - 1);
  // Only a copy of the whole path, as in a sysroot, is the system's file.
  return isSystemSource(buildPath) ? Math.max(2, segments.length) : 1;
}

/** The files with the longest matching suffix; of those, the ones that also agree best in letter case. */
function bestMatches(segments: string[], files: string[]): string[] {
  const keepBest = (paths: string[], score: (names: string[]) => number): string[] => {
    const scores = paths.map((path) => score(pathSegments(path)));
    const top = scores.reduce((a, b) => Math.max(a, b), 0);
    return paths.filter((_, at) => scores[at] === top);
  };
  const longest = keepBest(files, (names) => commonSuffix(segments, names));
  const best = keepBest(longest, (names) => commonSuffix(segments, names, (name) => name));
  const isOwnPath = (path: string): number => Number(relativePath(realPath(path) ?? '', path) === '');
  best.sort((a, b) => isOwnPath(b) - isOwnPath(a) || a.length - b.length || a.localeCompare(b));
  // Links to one file are no tie.
  const reals = best.map(realPath);
  return best.filter((_, at) => reals.indexOf(reals[at]) === at);
}

/** Whether the build path ends with all of the file's path inside its workspace folder. */
function isCounterpart(file: string, segments: string[], roots: readonly string[]): boolean {
  const names = pathSegments(file);
  const shared = commonSuffix(segments, names);
  return roots.some((root) => {
    const inside = relativePath(root, file);
    const parts = inside.split(/[\\/]/);
    return parts[0] !== '..' && !isAbsolutePath(inside) && shared >= parts.length;
  });
}

function localFile(buildPath: string): string | undefined {
  const path = withoutScheme(buildPath);
  if (isNetworkPath(path) || !isAbsolutePath(path)) return undefined;
  const resolved = resolvePath(path);
  return !isNetworkPath(resolved) && pathInfo(resolved)?.kind === 'file' ? resolved : undefined;
}
