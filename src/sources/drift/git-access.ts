// Where git may run. A repository's configuration can name programs, and a dump can name any file.
import { isAbsolutePath, joinPath, realPath, relativePath } from '../../io/files';
import { Git } from '../../io/git';
import type { GitAccess } from './drift';
import { Repository } from './repository';

export function gitOf({ trustedFolders, locatedPaths, gitPaths }: GitAccess): Git | undefined {
  return trustedFolders.length + locatedPaths.length > 0 ? Git.find(gitPaths) : undefined;
}

/** Undefined where `path` is in no repository that the user trusts. */
export function repositoryOf(path: string, access: GitAccess): Repository | undefined {
  const [git, real] = [gitOf(access), realPath(path)];
  const repository = git && real !== undefined ? Repository.around(git, real) : undefined;
  if (!git || !repository) return undefined;
  // To locate a file in a folder such as Downloads is not to trust every repository below that.
  const isOwn = (place: string): boolean =>
    Repository.around(git, realPath(place) ?? place)?.folder === repository.folder;
  const isInside = (folder: string): boolean => pathInside(folder, real ?? path) !== undefined;
  return access.trustedFolders.some(isInside) ||
    [...access.trustedFolders, ...access.locatedPaths].some(isOwn)
    ? repository
    : undefined;
}

/** git resolves links, but the editor knows a file by its path through the workspace folder. */
export function asInWorkspace(file: string, { trustedFolders }: GitAccess): string {
  for (const folder of trustedFolders) {
    const inside = pathInside(folder, file);
    if (inside !== undefined) return joinPath(folder, inside);
  }
  return file;
}

function pathInside(folder: string, realFile: string): string | undefined {
  const inside = relativePath(realPath(folder) ?? folder, realFile);
  return isAbsolutePath(inside) || /^\.\.(?:[\\/]|$)/.test(inside) ? undefined : inside;
}
