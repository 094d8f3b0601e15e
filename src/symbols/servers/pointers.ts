// SymSrv's `file.ptr`, which stands in a store for a file that lies elsewhere.
import { isNetworkPath } from '../../model/paths';
import { localPath } from '../search/local-paths';

export const POINTER_BYTES = 4096;

/** `refusal` continues the pointer's name. */
type PointerTarget = { path: string } | { url: string } | { refusal: string };

/** A share is followed only if one of `chosenFolders` is on it: Windows sends it the user's credentials. */
export function readPointer(text: string, chosenFolders: readonly string[]): PointerTarget {
  const line = (
    text
      .slice(0, POINTER_BYTES)
      .trim()
      .split(/[\r\n]/, 1)[0] ?? ''
  ).trim();
  if (line.startsWith('MSG:'))
    return { refusal: `says that the file is not available: ${line.slice(4).trim()}` };
  const target = line.replace(/^PATH:\s*/, '');
  if (/^https?:\/\//i.test(target)) return { url: target };
  const local = localPath(target);
  if (local) return { path: local };
  if (!isNetworkPath(target)) return { refusal: `points to ${target}, which is not on this machine` };
  const share = shareOf(target);
  const isChosen = share !== undefined && chosenFolders.some((folder) => shareOf(folder) === share);
  return isChosen && !target.split(/[\\/]/).includes('..')
    ? { path: target }
    : { refusal: `points to ${target}, on a network share that is not among the symbol paths` };
}

function shareOf(path: string): string | undefined {
  const share = /^(?:[\\/]{2}|\/net\/|\/afs\/)[^\\/?.][^\\/]*[\\/][^\\/]+/.exec(path)?.[0];
  return share?.replaceAll('\\', '/').toLowerCase();
}
