// Finds the repository of a workspace.
import { joinPath, parentPath, pathInfo, readTextFile, resolvePath } from '../io/files';
import { isNetworkPath } from '../model/paths';
import { parseRepository, type Repository } from './repository-address';

export type { Repository };

/** The team's setting, or else the git remote of `folder`. A fork's issues are in `upstream`, so that comes first. */
export function findRepository(folder: string, configured?: string): Repository | undefined {
  if (configured !== undefined) return parseRepository(configured);
  const remotes = remotesOf(folder);
  return [remotes.get('upstream'), remotes.get('origin'), ...remotes.values()]
    .map((url) => (url?.includes(':') ? parseRepository(url) : undefined))
    .find(Boolean);
}

/** Read from git's files, so that no program is started in a workspace. */
function remotesOf(folder: string): Map<string, string> {
  const remotes = new Map<string, string>();
  let remote: string | undefined;
  for (const line of gitConfigOf(resolvePath(folder)).split('\n')) {
    const text = line.trim();
    if (text.startsWith('[')) remote = /^\[remote "([^"]+)"\]/i.exec(text)?.[1];
    const url = /^url\s*=\s*"?([^"\s]+)/i.exec(text)?.[1];
    if (remote && url && !remotes.has(remote)) remotes.set(remote, url);
  }
  return remotes;
}

function gitConfigOf(folder: string): string {
  const dotGit = joinPath(folder, '.git');
  if (!pathInfo(dotGit)) return parentPath(folder) === folder ? '' : gitConfigOf(parentPath(folder));
  // In a submodule or a linked work tree, `.git` is a file that says where the folder is.
  const own = /^gitdir: (.+)/.exec(textOrEmpty(dotGit))?.[1] ?? '.git';
  // These files may have come with an archive, and must not lead to a share.
  if (isNetworkPath(own)) return '';
  const common = textOrEmpty(resolvePath(folder, own, 'commondir')).trim();
  return isNetworkPath(common) ? '' : textOrEmpty(resolvePath(folder, own, common, 'config'));
}

function textOrEmpty(path: string): string {
  return pathInfo(path)?.kind === 'file' ? readTextFile(path) : '';
}
