import { join } from 'node:path';
import type { CrashPlace } from './crash-places';
import { withFile } from './file-source';
import { listFolder, pathInfo, type FolderEntry } from './files';

const HEAD_BYTES = 2048;

export interface FoundCrashFile {
  path: string;
  writer: string;
  program?: string;
  /** Milliseconds since 1970. */
  modified: number;
}

interface Reached {
  folder: string;
  wildcards: string[];
}

/** The newest first. A folder that is missing or closed to this user counts as empty. */
export function findCrashFiles(places: readonly CrashPlace[]): FoundCrashFile[] {
  const folders = new Folders();
  const found = new Map<string, FoundCrashFile>();
  for (const place of places) {
    for (const { folder, wildcards } of folders.reach(place)) {
      for (const { name } of folders.list(folder)) {
        const path = join(folder, name);
        const info = place.files.test(name) ? pathInfo(path) : undefined;
        if (info?.kind !== 'file' || info.size === 0 || !beginsAsExpected(path, place)) continue;
        const program = place.program(name, wildcards);
        found.set(path, { path, writer: place.writer, program, modified: info.modified });
      }
    }
  }
  return [...found.values()].sort((a, b) => b.modified - a.modified);
}

/** Many places share the start of their way, so each question goes to the disk once. */
class Folders {
  private readonly listings = new Map<string, FolderEntry[]>();
  private readonly existing = new Map<string, boolean>();

  list(folder: string): FolderEntry[] {
    const entries = this.listings.get(folder) ?? listFolder(folder);
    this.listings.set(folder, entries);
    return entries;
  }

  reach({ base, folders }: CrashPlace): Reached[] {
    return folders.reduce<Reached[]>(
      (reached, step) => reached.flatMap((from) => this.descend(from, step)),
      [{ folder: base, wildcards: [] }],
    );
  }

  private descend({ folder, wildcards }: Reached, step: string): Reached[] {
    if (step !== '*')
      return this.exists(join(folder, step)) ? [{ folder: join(folder, step), wildcards }] : [];
    // A link may lead to a share, or back to where it lies, as Windows' "Application Data" does.
    return this.list(folder)
      .filter(({ kind }) => kind === 'folder')
      .map(({ name }) => ({ folder: join(folder, name), wildcards: [...wildcards, name] }));
  }

  private exists(folder: string): boolean {
    const exists = this.existing.get(folder) ?? pathInfo(folder)?.kind === 'folder';
    this.existing.set(folder, exists);
    return exists;
  }
}

function beginsAsExpected(path: string, { head }: CrashPlace): boolean {
  try {
    return !head || head.test(new TextDecoder().decode(withFile(path, (file) => file.read(0, HEAD_BYTES))));
  } catch {
    // It may well be a crash, and opening it will say why it cannot be read.
    return true;
  }
}
