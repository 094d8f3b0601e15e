import { isAbsolutePath, resolvePath } from '../../io/files';
import { isNetworkPath } from '../../model/paths';

/** Whether `path` lies below `folder`. Both are resolved. */
export function isInside(path: string, folder: string): boolean {
  const start = path.slice(0, folder.length);
  // On Windows, VS Code spells a drive in lower case and the system in upper case.
  const isSame =
    start === folder || (/^(?:[a-z]:|\\\\)/i.test(folder) && start.toLowerCase() === folder.toLowerCase());
  if (path.length <= folder.length || !isSame) return false;
  return /[\\/]/.test(path.slice(folder.length - 1, folder.length + 1));
}

/** A path from crash data or a symbol file, if it is absolute on this machine and stays on it. */
export function localPath(path: string): string | undefined {
  // Windows spells long local paths \\?\C:\…
  const plain = path.replace(/^\\\\\?\\(?=[a-z]:\\)/i, '');
  if (isNetworkPath(plain) || !isAbsolutePath(plain)) return undefined;
  const resolved = resolvePath(plain);
  return isNetworkPath(resolved) ? undefined : resolved;
}

/** Whether a name from crash data can stand as one segment of a path or URL. */
export function isPlainName(name: string): boolean {
  return name.length <= 240 && /[^. ]/.test(name) && !/[\\/:*?"<>|\p{Cc}\p{Cs}]/u.test(name);
}
