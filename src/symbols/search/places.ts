// Turns settings, flags and environment variables into the places to look in.
import { Minimatch } from 'minimatch';
import { joinPath, pathInfo, relativePath, resolvePath } from '../../io/files';
import type { Environment } from '../../io/proxy';
import type { Layout } from '../servers/layouts';
import type { TreeScope } from './tree-index';

export type Place =
  /** A file or a folder, whichever it is at the time. Only a `tree` is walked; any folder is tried as a store. */
  | { kind: 'local'; label: string; path: string; tree?: TreeScope }
  | { kind: 'server'; url: string; layouts?: Layout[] };

/** The dump may lie in /tmp or in a home folder, which would take minutes to walk. */
const NEARBY_BUDGET = { selection: 'nearby', folderBudget: 200, fileBudgets: { likely: 1000, other: 200 } };
const STORE_MARKERS = ['pingme.txt', '000Admin'];
const GLOB_CHARACTER = /[*?[{]/;

/** Where distributions install debug files, and where gdb, Visual Studio and WinDbg keep their downloads. */
export function systemDebugFolders(environment: Environment = {}): string[] {
  const { HOME, XDG_CACHE_HOME, DEBUGINFOD_CACHE_PATH, TEMP, ProgramData } = environment;
  const under = (folder: string | undefined, path: string): string | undefined =>
    folder && joinPath(folder, path);
  return [
    '/usr/lib/debug',
    '/usr/local/lib/debug',
    DEBUGINFOD_CACHE_PATH || under(XDG_CACHE_HOME || under(HOME, '.cache'), 'debuginfod_client'),
    under(TEMP, 'SymbolCache'),
    under(ProgramData, 'dbg/sym'),
  ].flatMap((folder) => (folder ? [resolvePath(folder)] : []));
}

/** A folder, a file, a glob, a server's URL, or a Windows symbol path such as `srv*C:\cache*https://…`. */
export function parsePlace(text: string, environment: Environment = {}): Place[] {
  const trimmed = text.trim();
  if (/(?:^|;)(?:srv|symsrv|cache)\*/i.test(trimmed)) return parseSymbolPath(trimmed);
  if (isUrl(trimmed)) return [{ kind: 'server', url: trimmed }];
  if (trimmed === '') return [];
  const home = environment.HOME ?? environment.USERPROFILE;
  const path = resolvePath(home && /^~(?:$|[\\/])/.test(text) ? home + text.slice(1) : text);
  if (GLOB_CHARACTER.test(path) && !pathInfo(path)) return [globPlace(path)];
  // A SymSrv store has every file at its id, and may be vast and remote.
  if (STORE_MARKERS.some((marker) => pathInfo(joinPath(path, marker)))) return [storePlace(path)];
  return [{ kind: 'local', label: path, path, tree: { root: path } }];
}

export function nearbyPlace(folder: string): Place {
  const path = resolvePath(folder);
  return { kind: 'local', label: path, path, tree: { root: path, ...NEARBY_BUDGET } };
}

function storePlace(folder: string): Place {
  const path = resolvePath(folder);
  return { kind: 'local', label: path, path };
}

export function placesOfEnvironment(environment: Environment): Place[] {
  const { _NT_SYMBOL_PATH = '', _NT_ALT_SYMBOL_PATH = '', DEBUGINFOD_URLS = '' } = environment;
  const debuginfod = DEBUGINFOD_URLS.split(/\s+/).filter(isUrl);
  return [
    ...parseSymbolPath(`${_NT_SYMBOL_PATH};${_NT_ALT_SYMBOL_PATH}`, ['symsrv']),
    ...debuginfod.map((url): Place => ({ kind: 'server', url, layouts: ['debuginfod'] })),
  ];
}

/** The folders of a chain are read like any store. Downloads go to Crashscene's own cache, not to them. */
function parseSymbolPath(text: string, layouts?: Layout[]): Place[] {
  return text
    .split(';')
    .flatMap((element) =>
      element
        .trim()
        .replace(/^(?:srv|cache|symsrv\*[^*]*)\*/i, '')
        .split('*'),
    )
    .filter(Boolean)
    .map((part) => (isUrl(part) ? { kind: 'server', url: part, layouts } : storePlace(part)));
}

function isUrl(text: string): boolean {
  return /^https?:\/\//i.test(text);
}

/** A glob covers the files that it matches and all that is in the folders that it matches. */
function globPlace(glob: string): Place {
  // The fixed start ends at the first segment that has a wildcard and is not a real folder's name.
  let root = resolvePath(glob, '..');
  while (GLOB_CHARACTER.test(root) && !pathInfo(root)) root = resolvePath(root, '..');
  const pattern = relativePath(root, glob);
  const options = { dot: true, nocase: true, nonegate: true, nocomment: true, windowsPathsNoEscape: true };
  const matchers = [pattern, `${pattern}/**`].map((each) => new Minimatch(each, options));
  const admits = (path: string, kind: 'file' | 'folder'): boolean =>
    matchers.some((matcher) =>
      matcher.match(path.slice(root.length).replace(/^[\\/]/, ''), kind === 'folder'),
    );
  return { kind: 'local', label: glob, path: glob, tree: { root, admits, selection: glob } };
}
