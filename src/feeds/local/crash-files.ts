// Which files of a folder may be crashes.
import { isCompanionFile } from '../../dumps/bundles/companions';
import { joinPath, listFolder, pathInfo, type FolderEntry } from '../../io/files';
import { LIMITS } from '../../io/limits';

/** What lies beside crashes: symbols, programs, sources, pictures, and the bookkeeping of crash reporters. */
const OTHER_FILE = new RegExp(
  '\\.(?:sym|pdb|pd_|exe|dll|so(?:\\.[\\d.]+)?|dylib|debug|dwo|dwp|[oa]|obj|lib|map|[ch](?:pp|c|xx)?|rs|py|js|ts|java|sh' +
    '|png|jpe?g|gif|bmp|ogg|mp4|md|html|lock|tmp|part|crdownload|upload(?:ed)?)$|^(?:thumbs\\.db|desktop\\.ini)$',
  'i',
);

/** In the order of their names. Links to folders are not followed, so no loop is possible. */
export function* crashFilesIn(folder: string, depth = 0): Generator<string> {
  const entries = listFolder(folder).sort((a, b) => (a.name < b.name ? -1 : 1));
  const isCrashpad = entries.some(({ name }) => name === 'settings.dat');
  for (const entry of entries) {
    const path = joinPath(folder, entry.name);
    if (entry.name.startsWith('.')) continue;
    if (entry.kind === 'folder') {
      if (depth < LIMITS.folderDepth && mayHoldCrashes(entry, isCrashpad))
        yield* crashFilesIn(path, depth + 1);
    } else if (!OTHER_FILE.test(entry.name) && pathInfo(path)?.kind === 'file' && !isCompanionFile(path))
      yield path;
  }
}

/** Crashpad writes a dump in `new` and moves it once it is whole. */
function mayHoldCrashes({ name }: FolderEntry, isCrashpad: boolean): boolean {
  return !/^node_modules$|\.dSYM$/.test(name) && !(isCrashpad && (name === 'new' || name === 'attachments'));
}
