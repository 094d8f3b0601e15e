// A file of an archive or a folder. Whoever reads bundles need not know which.
import type { ByteSource } from './byte-source';
import { InputError } from './errors';
import { limitOfBytes, LIMITS } from './limits';
import { borrowed, type OpenedSource } from './spool';
import type { UnpackOptions } from './unpack';
import { UnpackBudget } from './unpack-budget';

export const HEAD_BYTES = 512;

export interface BundleFile {
  /** From the top of the bundle, with `/` between parts, and safe to show. */
  path: string;
  /** As the archive claims it. */
  size: number;
  /** Only for a file of a folder. */
  localPath?: string;
  /** The first bytes, or none if they cannot be read. */
  head(): Promise<Uint8Array>;
  /** Rejects with an InputError. */
  open(options?: UnpackOptions): Promise<OpenedSource>;
}

/** An entry's name without drive, root, `..` or control characters. */
export function safeEntryPath(name: string): string {
  const parts = name
    .replace(/^[A-Za-z]:/, '')
    .replace(/[\p{Cc}\p{Cf}:]/gu, '_')
    .split(/[\\/]/);
  return parts.filter((part) => !/^[. ]*$/.test(part)).join('/') || 'unnamed';
}

/** For an entry that its archive stores as it is. `content` has the archive's name. */
export function storedFile(name: string, content: ByteSource): BundleFile {
  const path = safeEntryPath(name);
  return {
    path,
    size: content.size,
    head: () => Promise.resolve(content.read(0, HEAD_BYTES)),
    open: () => Promise.resolve(borrowed(content, `${content.name}/${path}`)),
  };
}

export async function readWholeFile(
  file: BundleFile,
  limit: number = LIMITS.smallFileBytes,
): Promise<Uint8Array> {
  const source = await file.open({ budget: new UnpackBudget(limit).allowFor(file.size) });
  try {
    if (source.size <= limit) return source.read(0, source.size);
    throw new InputError(source.name, 'over-limit', `it is larger than ${limitOfBytes(limit)}`);
  } finally {
    source.close();
  }
}

export function checkEntryCount(name: string, count: number): void {
  if (count <= LIMITS.archiveEntries) return;
  throw new InputError(name, 'over-limit', `it holds more than the limit of ${LIMITS.archiveEntries} files`);
}
