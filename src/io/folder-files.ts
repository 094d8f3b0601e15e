// A folder as a bundle.
import { join } from 'node:path';
import { checkEntryCount, HEAD_BYTES, type BundleFile } from './bundle-file';
import { openFile, withFile } from './file-source';
import { listFolder, pathInfo } from './files';
import type { OpenedSource } from './spool';

/** The files up to `depth` folders below `root/start`. Links are not followed: a bundle is what lies in it. */
export function listFolderFiles(root: string, start: string, depth: number): BundleFile[] {
  const files: BundleFile[] = [];
  const visit = (folder: string, depthLeft: number): void => {
    for (const { name, kind } of listFolder(join(root, folder))) {
      const path = folder === '' ? name : `${folder}/${name}`;
      if (kind === 'file') files.push(...folderFile(root, path));
      else if (kind === 'folder' && depthLeft > 0 && !name.startsWith('.')) visit(path, depthLeft - 1);
      checkEntryCount(root, files.length);
    }
  };
  visit(start, depth);
  return files;
}

/** The file at `path` below `root`, if there is one. */
export function folderFile(root: string, path: string): BundleFile[] {
  const localPath = join(root, path);
  const info = pathInfo(localPath);
  if (info?.kind !== 'file') return [];
  const open = (): Promise<OpenedSource> => Promise.resolve().then(() => openSparingly(localPath));
  const head = (): Promise<Uint8Array> =>
    Promise.resolve()
      .then(() => withFile(localPath, (file) => file.read(0, HEAD_BYTES)))
      .catch(() => new Uint8Array());
  return [{ path, size: info.size, localPath, head, open }];
}

const MOST_KEPT_OPEN = 128;
let keptOpen = 0;

/** A folder may hold more dumps than a process can have open, so those beyond a few are opened for each read. */
function openSparingly(path: string): OpenedSource {
  const file = openFile(path);
  const { name, size, stamp } = file;
  if (keptOpen >= MOST_KEPT_OPEN) {
    file.close();
    return {
      name,
      size,
      stamp,
      read: (offset, length) => withFile(path, (again) => again.read(offset, length)),
      close() {},
    };
  }
  let counted = 1;
  keptOpen += counted;
  const close = (): void => {
    file.close();
    keptOpen -= counted;
    counted = 0;
  };
  return { name, size, stamp, read: (offset, length) => file.read(offset, length), close };
}
