// Lists the files of a tree that may hold symbols, and later what has been added to it.
import { linkText, stampOf } from '../../io/file-stamp';
import { joinPath, listFolder, pathInfo, realPath, type FolderEntry } from '../../io/files';
import type { Steps } from '../../io/pace';
import { isNetworkPath } from '../../model/paths';
import { isFoundByName, isNamedLikeOutput, isPrivateFolder, mayHoldSymbols } from './file-names';
import { isInside } from './local-paths';

const SEPARATOR = joinPath('a', 'b').charAt(1);
const KERNEL_FOLDER = /^\/(?:proc|sys|dev)$|^\/(?:proc|sys)\//;

export interface WalkScope {
  root: string;
  /** For a glob: whether it covers a file, or may cover something in a folder. */
  admits?(path: string, kind: 'file' | 'folder'): boolean;
  /** The most folders to list. */
  folderBudget?: number;
}

interface Folder {
  path: string;
  /** The path without links. */
  real: string;
  /** As it was when last listed. */
  stamp?: string;
}

class Queue {
  private items: Folder[] = [];
  private taken = 0;

  add(folder: Folder): void {
    this.items.push(folder);
  }

  take(): Folder | undefined {
    if (this.taken < this.items.length) return this.items[this.taken++];
    if (this.taken > 0) [this.items, this.taken] = [[], 0];
    return undefined;
  }
}

/** All state is in the object, so any number of callers can advance it and any of them can give up. */
export class FolderWalk {
  private readonly listed = new Map<string, Folder>();
  private readonly realPaths = new Set<string>();
  private readonly changed = new Set<Folder>();
  /** Likely folders come first, for the sake of a budget; links last, so that files keep their plain paths. */
  private readonly queues = { likely: new Queue(), other: new Queue(), links: new Queue() };
  private readonly realRoot: string;
  /** The budget left folders unlisted. */
  cutShort = false;

  constructor(
    private readonly scope: WalkScope,
    private readonly onFile: (path: string, name: string) => void,
  ) {
    this.realRoot = realPath(scope.root) ?? scope.root;
    this.queues.likely.add({ path: scope.root, real: this.realRoot });
  }

  *run(): Steps {
    for (const folder of this.changed) {
      this.changed.delete(folder);
      yield this.list(folder);
    }
    const { likely, other, links } = this.queues;
    for (let folder; (folder = likely.take() ?? other.take() ?? links.take());) {
      if (this.claim(folder)) yield this.list(folder);
    }
  }

  *noteChangedFolders(): Steps {
    for (const folder of this.listed.values()) {
      if (stampOf(folder.path, 'folder') !== folder.stamp) this.changed.add(folder);
      yield;
    }
  }

  /** Whether to list `folder`: not when it was reached by another path, or leads up and out of the tree. */
  private claim(folder: Folder): boolean {
    const { path, real } = folder;
    if (this.realPaths.has(real) || isInside(this.realRoot, real) || KERNEL_FOLDER.test(real)) return false;
    this.cutShort ||= this.listed.size >= (this.scope.folderBudget ?? Infinity);
    if (this.cutShort) return false;
    this.realPaths.add(real);
    this.listed.set(path, folder);
    return true;
  }

  private list(folder: Folder): void {
    folder.stamp = stampOf(folder.path, 'folder');
    for (const entry of listFolder(folder.path)) {
      const { name } = entry;
      if (entry.kind === 'file' && !mayHoldSymbols(name) && !isFoundByName(name)) continue;
      const path = childOf(folder.path, name);
      const kind = kindOf(entry, path);
      if (!kind || this.scope.admits?.(path, kind) === false) continue;
      if (kind === 'file') this.onFile(path, name);
      else if (isPrivateFolder(name) || this.listed.has(path)) continue;
      else if (entry.kind === 'link') this.queues.links.add({ path, real: realPath(path) ?? path });
      else
        this.queues[isNamedLikeOutput(name) ? 'likely' : 'other'].add({
          path,
          real: childOf(folder.real, name),
        });
    }
  }
}

/** Far cheaper than a join, which normalizes. */
function childOf(folder: string, name: string): string {
  return folder.endsWith(SEPARATOR) ? folder + name : folder + SEPARATOR + name;
}

function kindOf(entry: FolderEntry, path: string): 'file' | 'folder' | undefined {
  if (entry.kind === 'link' && isNetworkPath(linkText(path) ?? '')) return undefined;
  const kind = entry.kind === 'link' ? pathInfo(path)?.kind : entry.kind;
  return kind === 'other' ? undefined : kind;
}
