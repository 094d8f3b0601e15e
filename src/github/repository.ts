import { joinPath, parentPath, pathInfo, readTextFile, resolvePath } from '../io/files';

export const GITHUB_ORIGIN = 'https://github.com';

export interface Repository {
  /** `https://github.com`, or that of an Enterprise server. */
  origin: string;
  owner: string;
  name: string;
}

const NAMES = /^\/?([\w-][\w.-]{0,99})\/([\w.-]{1,100}?)(?:\.git)?\/?$/;

/** Reads `owner/name`, a web address, or a git remote in any of its spellings. */
export function parseRepository(text: string): Repository | undefined {
  const address = text.trim().replace(/^(?:[\w.-]+@)?([\w.-]+):(?!\/\/)/, 'ssh://$1/');
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const [, owner, name] = NAMES.exec(url?.pathname ?? address) ?? [];
  if (!owner || !name || /^\.+$/.test(name) || url?.hostname === '') return undefined;
  if (!url) return { origin: GITHUB_ORIGIN, owner, name };
  // The port of an SSH remote is not that of the web server.
  const origin = /^https?:$/.test(url.protocol) ? url.origin : `https://${url.hostname.toLowerCase()}`;
  return { origin: origin.replace(/^https?:\/\/(?:www\.|ssh\.)?github\.com$/, GITHUB_ORIGIN), owner, name };
}

export function repositoryUrl({ origin, owner, name }: Repository): string {
  return `${origin}/${owner}/${name}`;
}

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
  const own = resolvePath(folder, /^gitdir: (.+)/.exec(textOrEmpty(dotGit))?.[1] ?? '.git');
  return textOrEmpty(resolvePath(own, textOrEmpty(joinPath(own, 'commondir')).trim(), 'config'));
}

function textOrEmpty(path: string): string {
  return pathInfo(path)?.kind === 'file' ? readTextFile(path) : '';
}
