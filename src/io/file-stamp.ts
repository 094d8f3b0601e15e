import fs from 'node:fs';

/** Text that changes whenever the file or the folder's listing may have. Undefined where nothing is. */
export function stampOf(path: string, kind: 'file' | 'folder'): string | undefined {
  try {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (!(kind === 'file' ? stats?.isFile() : stats?.isDirectory()) || !stats) return undefined;
    // Reproducible builds and `cp -p` keep the time of modification, but cannot keep that of change.
    return `${stats.size}|${stats.mtimeMs}|${stats.ctimeMs}`;
  } catch {
    return undefined;
  }
}

/** What a link says, without touching its target. */
export function linkText(path: string): string | undefined {
  try {
    return fs.readlinkSync(path);
  } catch {
    return undefined;
  }
}
