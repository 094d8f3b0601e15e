// Indexes of large files, kept on disk between runs. An entry that fails any check is treated as absent.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import { writeFileAtomically } from './files';

const DIGEST_BYTES = 20;
const WORD = Float64Array.BYTES_PER_ELEMENT;

export interface IndexCache {
  /**
   * The columns stored under `key`, or those that `build` makes, which are then stored.
   * A key names the kind of index, its layout's version and the file's stamp.
   */
  columns(key: string, build: () => Float64Array[]): Float64Array[];
  read(key: string): Uint8Array | undefined;
  write(key: string, bytes: Uint8Array): void;
}

export const NO_CACHE: IndexCache = {
  columns: (_key, build) => build(),
  read: () => undefined,
  write: () => {},
};

/** `CRASHSCENE_CACHE`, or the user's cache folder by the custom of this OS. */
export function defaultCacheFolder(): string {
  const { CRASHSCENE_CACHE, LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (CRASHSCENE_CACHE) return CRASHSCENE_CACHE;
  if (process.platform === 'win32') return join(LOCALAPPDATA ?? os.tmpdir(), 'crashscene', 'cache');
  if (process.platform === 'darwin') return join(os.homedir(), 'Library', 'Caches', 'crashscene');
  return join(XDG_CACHE_HOME || join(os.homedir(), '.cache'), 'crashscene');
}

export class DiskIndexCache implements IndexCache {
  constructor(private readonly cacheFolder: string) {}

  columns(key: string, build: () => Float64Array[]): Float64Array[] {
    const stored = this.read(key);
    if (stored) return unpackColumns(stored);
    const built = build();
    this.write(key, packColumns(built));
    return built;
  }

  read(key: string): Uint8Array | undefined {
    try {
      const entry = fs.readFileSync(this.pathOf(key));
      const bytes = entry.subarray(0, -DIGEST_BYTES);
      return digest(key, bytes).equals(entry.subarray(-DIGEST_BYTES)) ? bytes : undefined;
    } catch {
      return undefined;
    }
  }

  write(key: string, bytes: Uint8Array): void {
    try {
      writeFileAtomically(this.pathOf(key), [bytes, digest(key, bytes)], { durable: false });
    } catch {
      // A full or read-only cache costs speed, not the result.
    }
  }

  private pathOf(key: string): string {
    return join(this.cacheFolder, 'indexes', createHash('sha1').update(key).digest('hex'));
  }
}

function digest(key: string, bytes: Uint8Array): Buffer {
  return createHash('sha1').update(key).update(bytes).digest();
}

/** Each column is stored as its length, then its values. */
function packColumns(columns: Float64Array[]): Uint8Array {
  const words = new Float64Array(columns.reduce((sum, column) => sum + 1 + column.length, 0));
  let at = 0;
  for (const column of columns) {
    words[at] = column.length;
    words.set(column, at + 1);
    at += 1 + column.length;
  }
  return new Uint8Array(words.buffer);
}

function unpackColumns(bytes: Uint8Array): Float64Array[] {
  const aligned = bytes.byteOffset % WORD === 0 ? bytes : Uint8Array.from(bytes);
  const words = new Float64Array(aligned.buffer, aligned.byteOffset, aligned.length / WORD);
  const columns: Float64Array[] = [];
  for (let at = 0; at < words.length;) {
    const end = at + 1 + (words[at] ?? 0);
    columns.push(words.subarray(at + 1, end));
    at = end;
  }
  return columns;
}
