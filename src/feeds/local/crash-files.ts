// Which files of a folder may be crashes.
import { isCompanionFile } from '../../dumps/bundles/companions';
import { joinPath, listFolder, pathInfo, type FolderEntry } from '../../io/files';
import { hasMagic } from '../../io/byte-source';
import { withFile } from '../../io/file-source';
import { decodeText } from '../../io/text';
import { isKnownName } from '../csv/column-signs';

const MOST_DEPTH = 12;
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
      if (depth < MOST_DEPTH && mayHoldCrashes(entry, isCrashpad)) yield* crashFilesIn(path, depth + 1);
    } else if (!OTHER_FILE.test(entry.name) && pathInfo(path)?.kind === 'file' && !isCompanionFile(path))
      yield path;
  }
}

/** Crashpad writes a dump in `new` and moves it once it is whole. */
function mayHoldCrashes({ name }: FolderEntry, isCrashpad: boolean): boolean {
  return !/^node_modules$|\.dSYM$/.test(name) && !(isCrashpad && (name === 'new' || name === 'attachments'));
}

/** By its name, or by a first line of column names, as in Excel's "Unicode text". */
export function isTable(path: string): boolean {
  if (/\.(?:csv|tsv|xlsx?)$/i.test(path)) return true;
  const head = withFile(path, (file) => file.read(0, 2048));
  if (hasMagic(head, 'MDMP')) return false;
  const [line = ''] = decodeText(head)
    .trimStart()
    .split(/[\r\n]/, 1);
  const names = line.split(/[,;\t|]/).map((name) => name.trim().replaceAll('"', ''));
  const areNames = names.every((name) => /^[\p{L}\d _.#[\]()-]{0,40}$/u.test(name));
  return line.startsWith('sep=') || (areNames && names.filter(isKnownName).length >= 2);
}
