// The local file system, for the floors that may not import Node's modules.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from './errors';
import { fileError, withFile } from './file-source';
import { LIMITS } from './limits';
import { decodeText } from './text';

export {
  dirname as parentPath,
  isAbsolute as isAbsolutePath,
  join as joinPath,
  relative as relativePath,
  resolve as resolvePath,
} from 'node:path';

export interface PathInfo {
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
    return fs.readdirSync(path, { withFileTypes: true }).map((entry) => ({
      name: entry.name,
      kind: entry.isFile()
        ? 'file'
        : entry.isDirectory()
          ? 'folder'
          : entry.isSymbolicLink()
            ? 'link'
            : 'other',
    }));
  } catch {
    return [];
  }
}

/** The whole text of a small file, such as a configuration, in whatever encoding it was saved. */
export function readTextFile(path: string): string {
  return withFile(path, (file) => {
    if (file.size <= LIMITS.smallFileBytes) return decodeText(file.read(0, file.size));
    throw new InputError(path, 'over-limit', `it is larger than the limit of ${LIMITS.smallFileBytes} bytes`);
  });
}

/** Readers see the old content or the new, never a part. Missing folders are made. */
export function writeFileAtomically(
  path: string,
  content: string | Uint8Array | Iterable<Uint8Array>,
  { durable = true } = {},
): void {
  const temporary = `${path}.${randomUUID()}.tmp`;
  try {
    fs.mkdirSync(dirname(path), { recursive: true });
    const descriptor = fs.openSync(temporary, 'w');
    try {
      const pieces = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
      for (const piece of pieces) fs.writeFileSync(descriptor, piece);
      if (durable) fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    fs.renameSync(temporary, path);
  } catch (error) {
    if (pathInfo(temporary)) fs.rmSync(temporary);
    throw fileError(path, error);
  }
}
