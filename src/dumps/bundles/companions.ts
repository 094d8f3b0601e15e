// Which files on disk belong with a dump.
import type { BundleFile } from '../../io/bundle-file';
import { joinPath, listFolder, parentPath, pathInfo, resolvePath } from '../../io/files';
import { folderFile, listFolderFiles } from '../../io/folder-files';
import { baseName, withSlashes } from '../../model/paths';
import { attachmentsFolderOf, reportPlaceOf, statePathsOf } from './crashpad-database';

export const UNREAL_CONTEXT = 'CrashContext.runtime-xml';
export const CRASHRPT_XML = 'crashrpt.xml';

/** A reporter's folder has a description, and a dump with a fixed name. */
const REPORT_FOLDERS = [
  { description: UNREAL_CONTEXT, dump: /^(?:UE4?)?Minidump\.dmp$/i },
  { description: CRASHRPT_XML, dump: /^crashdump\.dmp$/i },
];

/** With more files than this, the folder is something like Downloads, and only named files belong together. */
const MOST_REPORT_FILES = 32;
const CRASHPAD_FILE =
  /\/(?:attachments\/[0-9a-f-]{36}\/[^/]+|(?:new|pending|completed)\/[0-9a-f-]{36}\.(?:meta|lock))$/i;
const CRASHPAD_TOP_FILES = ['settings.dat', 'metadata'];

const isFile = (folder: string, name: string): boolean => pathInfo(joinPath(folder, name))?.kind === 'file';

/** The file at `path` and those that belong with it, or nothing if it stands alone. */
export function bundleAround(path: string): BundleFile[] {
  const [folder, name] = [parentPath(resolvePath(path)), baseName(path)];
  const place = reportPlaceOf(`${baseName(folder)}/${name}`);
  if (place) {
    const database = parentPath(folder);
    const paths = [`${place.folder}/${name}`, ...Object.values(statePathsOf(place))];
    return [
      ...paths.flatMap((each) => folderFile(database, each)),
      ...listFolderFiles(database, attachmentsFolderOf(place), 0),
    ];
  }
  const report = reportIn(folder);
  const extra = name.replace(/\.dmp$/, '.extra');
  const names = report?.openers.includes(name)
    ? report.names
    : extra !== name && isFile(folder, extra)
      ? [name, extra]
      : [];
  return names.flatMap((each) => folderFile(folder, each));
}

/** Whether opening another file brings this one along, so that a scan of a folder should pass over it. */
export function isCompanionFile(path: string): boolean {
  const [folder, name] = [parentPath(path), baseName(path)];
  if (name.startsWith('._') || CRASHPAD_FILE.test(withSlashes(resolvePath(path)))) return true;
  if (CRASHPAD_TOP_FILES.includes(name)) return isFile(folder, 'settings.dat');
  if (name.endsWith('.extra')) return isFile(folder, name.replace(/\.extra$/, '.dmp'));
  const report = reportIn(folder);
  return report !== undefined && report.openers[0] !== name && report.names.includes(name);
}

/** `openers` are the dump, if there is one, and the description. */
function reportIn(folder: string): { openers: string[]; names: string[] } | undefined {
  const kind = REPORT_FOLDERS.find(({ description }) => isFile(folder, description));
  if (!kind) return undefined;
  const all = listFolder(folder).flatMap(({ name, kind }) => (kind === 'file' ? name : []));
  const openers = [...all.filter((name) => kind.dump.test(name)).slice(0, 1), kind.description];
  const isOwnFolder =
    all.length <= MOST_REPORT_FILES && all.every((name) => openers.includes(name) || !/\.m?dmp$/i.test(name));
  return { openers, names: isOwnFolder ? all : openers };
}
