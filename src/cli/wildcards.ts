import { basename, dirname, join } from 'node:path';
import { minimatch } from 'minimatch';
import { listFolder, pathInfo } from '../io/files';

const AS_WINDOWS_DOES = { nocase: true, nobrace: true, noext: true, nonegate: true, nocomment: true };

/**
 * Expands `*` and `?`, which Windows' shells leave to the program. A path that exists or matches nothing stays
 * as it is, so that its error names what was typed.
 */
export function expandWildcards(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const matches = matchesOf(path);
    return matches.length > 0 ? matches : [path];
  });
}

function matchesOf(path: string): string[] {
  if (pathInfo(path)) return [path];
  if (!/[*?]/.test(path) || dirname(path) === path) return [];
  const fits = minimatch.filter(basename(path).replace(/[[\\]/g, '\\$&'), AS_WINDOWS_DOES);
  return matchesOf(dirname(path)).flatMap((folder) =>
    listFolder(folder)
      .map(({ name }) => name)
      .filter((name) => fits(name))
      .sort()
      .map((name) => join(folder, name)),
  );
}
