// Downloaded files in the cache folder, and the bound on that whole folder's size.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';

import { FormatError } from './errors';
import { fileError } from './file-source';
import { listFolder, pathInfo, removeIfPossible, renameOver } from './files';
import { limitOfBytes, LIMITS } from './limits';
import { checkSeal, contentOf, writeSeal, type Origin } from './seal';

const HOUR_MS = 60 * 60 * 1000;
/** Even a tiny file takes a block of the disk. */
const SMALLEST_FILE_BYTES = 4096;

interface Entry {
  path: string;
  size: number;
  used: number;
}

export class CacheFolder {
  private readonly files: string;
  private readonly incoming: string;
  private readonly trimMarker: string;
  /** Entries that this process has used. It keeps them, since open crashes need them. */
  private readonly inUse = new Set<string>();

  constructor(
    private readonly root: string,
    private readonly maxBytes: number,
  ) {
    this.files = join(root, 'symbols-v1');
    this.incoming = join(root, 'incoming-symbols');
    this.trimMarker = join(root, 'last-trimmed');
  }

  /** The files under `key`, which must be a plain name, that are still as they were admitted. */
  filesOf(key: string): string[] {
    const folder = join(this.files, key);
    if (!pathInfo(folder)) return [];
    this.markUsed(folder);
    const paths = listFolder(folder).flatMap(({ name }) => (name.startsWith('.') ? [] : join(folder, name)));
    return paths.filter((path) => {
      // A file without a seal stays, since another process may be about to seal it.
      const state = checkSeal(sealOf(path), path);
      if (state === 'broken') removeIfPossible(path);
      return state === 'intact';
    });
  }

  /** Writes a file that nobody else sees, for `use` to check. It is gone afterwards unless `use` admits it. */
  async receive<Result>(
    content: AsyncIterable<Uint8Array>,
    use: (path: string) => Result | Promise<Result>,
  ): Promise<Result> {
    const path = join(this.incoming, randomUUID());
    try {
      await writeBounded(path, content);
      return await use(path);
    } finally {
      removeIfPossible(path);
    }
  }

  /**
   * Moves a received file under `key`, and returns its new path. `name` must be a safe file name. The file is
   * dropped once its `origin` changes.
   */
  admit(received: string, key: string, name: string, origin?: Origin): string {
    const path = join(this.files, key, name);
    const content = contentOf(received);
    try {
      fs.mkdirSync(dirname(path), { recursive: true });
      renameOver(received, path);
    } catch (error) {
      // Windows will not replace the same file that another process has downloaded and opened.
      if (!pathInfo(path) || contentOf(path) !== content) throw fileError(path, error);
    }
    writeSeal(sealOf(path), path, content, origin);
    this.markUsed(dirname(path));
    this.trim();
    return path;
  }

  /** Whether the file was in the cache and is now gone. */
  evict(path: string): boolean {
    if (dirname(dirname(path)) !== this.files) return false;
    removeIfPossible(path);
    return !pathInfo(path);
  }

  /** Indexes grow too, but too slowly to be worth listing the cache on every run. */
  trimIfDue(): void {
    if (Date.now() - (pathInfo(this.trimMarker)?.modified ?? 0) > HOUR_MS) this.trim();
  }

  /** Removes the downloads and indexes that were used longest ago, and nothing else in the folder. */
  private trim(): void {
    for (const { path, used } of entriesIn(this.incoming))
      if (Date.now() - used > 24 * HOUR_MS) removeIfPossible(path);
    const indexes = entriesIn(join(this.root, 'indexes')).filter(({ path }) =>
      /^[0-9a-f]{40}/.test(basename(path)),
    );
    const entries = [...entriesIn(this.files), ...indexes].sort((a, b) => a.used - b.used);
    let total = entries.reduce((sum, { size }) => sum + size, 0);
    for (const { path, size } of entries) {
      if (total <= this.maxBytes) break;
      if (this.inUse.has(path)) continue;
      removeIfPossible(path);
      total -= size;
    }
    bestEffort(() => fs.writeFileSync(this.trimMarker, ''));
  }

  /** The folder bears the time, since a file's own stamp keys its indexes. */
  private markUsed(folder: string): void {
    if (!this.inUse.has(folder)) bestEffort(() => fs.utimesSync(folder, new Date(), new Date()));
    this.inUse.add(folder);
  }
}

const sealOf = (path: string): string => join(dirname(path), `.${basename(path)}.seal`);

async function writeBounded(path: string, content: AsyncIterable<Uint8Array>): Promise<void> {
  const failed = (error: unknown): never => {
    throw fileError(path, error);
  };
  await fs.promises.mkdir(dirname(path), { recursive: true }).catch(failed);
  const file = await fs.promises.open(path, 'wx').catch(failed);
  try {
    let size = 0;
    for await (const chunk of content) {
      size += chunk.length;
      if (size > LIMITS.unpackedFileBytes) {
        throw new FormatError(`it is larger than ${limitOfBytes(LIMITS.unpackedFileBytes)}`);
      }
      await file.writeFile(chunk).catch(failed);
    }
    // After a loss of power, a file can otherwise have its size and times but not its bytes.
    await file.datasync().catch(failed);
  } finally {
    await file.close();
  }
}

function entriesIn(folder: string): Entry[] {
  const entries: Entry[] = [];
  for (const { name } of listFolder(folder)) {
    const path = join(folder, name);
    bestEffort(() => {
      const stats = fs.lstatSync(path);
      const size = stats.isDirectory()
        ? entriesIn(path).reduce((sum, each) => sum + each.size, 0)
        : stats.size;
      const used = stats.isDirectory() ? stats.mtimeMs : Math.max(stats.atimeMs, stats.mtimeMs);
      entries.push({ path, size: Math.max(size, SMALLEST_FILE_BYTES), used });
    });
  }
  return entries;
}

function bestEffort(action: () => void): void {
  try {
    action();
  } catch {
    // Another process may hold the entry or have just removed it, or the cache may be read-only.
  }
}
