// The local file system, for the floors that may not import Node's modules.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from './errors';
import { fileError, withFile } from './file-source';
import { limitOfBytes, LIMITS } from './limits';
import { decodeText } from './text';

export {
  dirname as parentPath,
  isAbsolute as isAbsolutePath,
  join as joinPath,
  relative as relativePath,
  resolve as resolvePath,
} from 'node:path';

interface PathInfo {
  kind: 'file' | 'folder' | 'other';
  size: number;
  /** Milliseconds since 1970. */
  modified: number;
}

export interface FolderEntry {
  name: string;
  kind: 'file' | 'folder' | 'link' | 'other';
}

/** Follows links. Undefined where nothing can be reached. */
export function pathInfo(path: string): PathInfo | undefined {
  try {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (!stats) return undefined;
    const kind = stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'other';
    return { kind, size: stats.size, modified: stats.mtimeMs };
  } catch {
    return undefined;
  }
}

/** The path without links, or undefined where nothing can be reached. */
export function realPath(path: string): string | undefined {
  try {
    return fs.realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** Empty for a folder that is missing or cannot be read. */
export function listFolder(path: string): FolderEntry[] {
  try {
    return fs.readdirSync(path, { withFileTypes: true }).map((entry) => {
      // Windows lists every reparse point as a link, and so all that OneDrive holds.
      const isDoubtful = process.platform === 'win32' && entry.isSymbolicLink();
      return { name: entry.name, kind: kindOf((isDoubtful && linkStats(join(path, entry.name))) || entry) };
    });
  } catch {
    return [];
  }
}

function kindOf(entry: fs.Dirent | fs.Stats): FolderEntry['kind'] {
  return entry.isFile() ? 'file' : entry.isDirectory() ? 'folder' : entry.isSymbolicLink() ? 'link' : 'other';
}

function linkStats(path: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(path);
  } catch {
    return undefined;
  }
}

/** The whole text of a small file, such as a configuration, in whatever encoding it was saved. */
export function readTextFile(path: string): string {
  return withFile(path, (file) => {
    if (file.size <= LIMITS.smallFileBytes) return decodeText(file.read(0, file.size));
    throw new InputError(path, 'over-limit', `it is larger than ${limitOfBytes(LIMITS.smallFileBytes)}`);
  });
}

/** Whether Windows refuses because another program has the file open, as a virus scanner does for a moment. */
export function isHeldOpen(error: unknown): boolean {
  return (
    process.platform === 'win32' && /^E(?:PERM|ACCES|BUSY)$/.test((error as NodeJS.ErrnoException).code ?? '')
  );
}

/** Renames, and on Windows tries again for about a second. */
export function renameOver(from: string, to: string): void {
  for (let pause = 5; ; pause *= 2) {
    try {
      return fs.renameSync(from, to);
    } catch (error) {
      if (!isHeldOpen(error) || pause > 640) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}

/** For what may as well stay: another process may hold it or have just removed it, or the disk is read-only. */
export function removeIfPossible(path: string): void {
  try {
    fs.rmSync(path, { recursive: true, force: true });
  } catch {
    return;
  }
}

/**
 * Readers see the old content or the new, never a part. Missing folders are made. A file that is not `durable` is
 * absent for a moment, and may be cut off by a loss of power.
 */
export function writeFileAtomically(
  path: string,
  content: string | Uint8Array | Iterable<Uint8Array>,
  { durable = true } = {},
): void {
  const temporary = `${path}.${randomUUID()}.tmp`;
  try {
    // A device or a pipe, such as /dev/null, must not be replaced by a file.
    if (pathInfo(path)?.kind === 'other')
      throw new InputError(path, 'wrong-kind', 'it is not a regular file');
    fs.mkdirSync(dirname(path), { recursive: true });
    const descriptor = fs.openSync(temporary, 'w');
    try {
      const pieces = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
      for (const piece of pieces) fs.writeFileSync(descriptor, piece);
      if (durable) fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    // A rename onto an existing file makes ext4 flush the new one.
    if (!durable) removeIfPossible(path);
    renameOver(temporary, path);
  } catch (error) {
    removeIfPossible(temporary);
    throw fileError(path, error);
  }
}
