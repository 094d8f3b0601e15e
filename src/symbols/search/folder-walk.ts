// Lists the files of a tree that may hold symbols, and later what has been added to it.
import { linkText, stampOf } from '../../io/file-stamp';
import { joinPath, listFolder, parentPath, pathInfo, realPath, type FolderEntry } from '../../io/files';
import type { Steps } from '../../io/pace';
import { isNetworkPath } from '../../model/paths';
import { isNamedLikeOutput, isPrivateFolder, isFoundByName, mayHoldSymbols } from './file-names';
import { isInside } from './local-paths';

const SEPARATOR = joinPath('a', 'b').charAt(1);
const KERNEL_FOLDER = /^\/(?:proc|sys|dev)(?:\/|$)/;

export interface WalkScope {
  root: string;
  /** For a glob: whether it covers a file, or may cover something in a folder. */
  admits?(path: string, kind: 'file' | 'folder'): boolean;
  /** The most folders to list. */
  folderBudget?: number;
}

/** All state is in the object, so any number of callers can advance it and any of them can give up. */
export class FolderWalk {
  private readonly stamps = new Map<string, string | undefined>();
  private readonly realFolders = new Set<string>();
  /** Likely folders come first, for the sake of a budget; links last, so that files keep their plain paths. */
  private readonly queues = { likely: new Set<string>(), other: new Set<string>(), links: new Set<string>() };
  private readonly realRoot: string;
  /** The budget left folders unlisted. */
  cutShort = false;

  constructor(
    private readonly scope: WalkScope,
    private readonly onFile: (path: string, name: string) => void,
  ) {
    this.realRoot = realPath(scope.root) ?? scope.root;
    this.queues.likely.add(scope.root);
  }

  *run(): Steps {
    for (let folder = this.take(); folder !== undefined; folder = this.take()) {
      if (this.claim(folder)) this.list(folder);
      yield;
    }
  }

  /** Makes the next run list the folder that holds `path` again, and any new folders in it. */
  noteChange(path: string): void {
    let folder = path;
    while (!this.stamps.has(folder) && isInside(folder, this.scope.root)) folder = parentPath(folder);
    if (this.stamps.has(folder)) this.queues.likely.add(folder);
  }

  *noteChangedFolders(): Steps {
    for (const [folder, stamp] of this.stamps) {
      if (stampOf(folder, 'folder') !== stamp) this.queues.likely.add(folder);
      yield;
    }
  }

  private take(): string | undefined {
    for (const queue of Object.values(this.queues)) {
      for (const folder of queue) {
        queue.delete(folder);
        return folder;
      }
    }
    return undefined;
  }

  /** Whether to list `folder`: not when it was reached by another path, or leads up and out of the tree. */
  private claim(folder: string): boolean {
    if (this.stamps.has(folder)) return true;
    if (this.stamps.size >= (this.scope.folderBudget ?? Infinity)) {
      this.cutShort = true;
      return false;
    }
    const real = realPath(folder) ?? folder;
    if (this.realFolders.has(real) || isInside(this.realRoot, real)) return false;
    if (KERNEL_FOLDER.test(real) && !KERNEL_FOLDER.test(this.realRoot)) return false;
    this.realFolders.add(real);
    return true;
  }

  private list(folder: string): void {
    this.stamps.set(folder, stampOf(folder, 'folder'));
    const prefix = folder.endsWith(SEPARATOR) ? folder : folder + SEPARATOR;
    for (const entry of listFolder(folder)) {
      const { name } = entry;
      if (entry.kind === 'file' && !mayHoldSymbols(name) && !isFoundByName(name)) continue;
      const path = prefix + name;
      const kind = kindOf(entry, path);
      if (!kind || this.scope.admits?.(path, kind) === false) continue;
      if (kind === 'file') this.onFile(path, name);
      else if (!isPrivateFolder(name) && !this.stamps.has(path)) {
        this.queues[entry.kind === 'link' ? 'links' : isNamedLikeOutput(name) ? 'likely' : 'other'].add(path);
      }
    }
  }
}

function kindOf(entry: FolderEntry, path: string): 'file' | 'folder' | undefined {
  if (entry.kind === 'link' && isNetworkPath(linkText(path) ?? '')) return undefined;
  const kind = entry.kind === 'link' ? pathInfo(path)?.kind : entry.kind;
  return kind === 'other' ? undefined : kind;
}
