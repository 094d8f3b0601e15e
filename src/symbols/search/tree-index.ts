// The files of one tree by name and by id, built on first need and shared by all modules.
import type { Steps } from '../../io/pace';
import type { Catalog, TreeName } from './catalog';
import { isNamedLikeSymbols, mayHoldSymbols } from './file-names';
import { FolderWalk, type WalkScope } from './folder-walk';
import { idKeys, stemOf } from './module-ids';

/** The key of debug files that have no id, which only a debuglink's checksum can claim. */
export const NO_ID = '';

export interface TreeScope extends WalkScope, TreeName {
  /** The most files to read, of those that are named like symbol files and of the others. */
  fileBudgets?: { likely: number; other: number };
}

export class TreeIndex {
  private readonly walk: FolderWalk;
  private readonly files = new Set<string>();
  private readonly unread: string[] = [];
  /** Symbol files and half-written ones: a build overwrites them without their folder changing. */
  private readonly volatile = new Set<string>();
  private readonly byStem = new Map<string, string[]>();
  private readonly byId = new Map<string, string[]>();
  private readonly budgets: { likely: number; other: number };
  private recalled = false;
  private unsaved = false;

  constructor(
    private readonly scope: TreeScope,
    private readonly catalog: Catalog,
  ) {
    this.walk = new FolderWalk(scope, (path, name) => this.add(path, name));
    this.budgets = { likely: Infinity, other: Infinity, ...scope.fileBudgets };
  }

  /** A budget left part of the tree unseen. */
  get cutShort(): boolean {
    return this.walk.cutShort || this.budgets.likely < 0 || this.budgets.other < 0;
  }

  /** Files whose names have the stem of one of `names`. This lists folders but opens no file. */
  *named(names: string[]): Steps<string[]> {
    yield* this.walk.run();
    return [...new Set(names.map(stemOf))].flatMap((stem) => this.byStem.get(stem) ?? []);
  }

  /** Files that had one of `keys` when they were last read. */
  *withIds(keys: string[]): Steps<string[]> {
    yield* this.walk.run();
    if (!this.recalled) yield* this.catalog.recall(this.scope);
    this.recalled = true;
    for (let path = this.unread.pop(); path !== undefined; path = this.unread.pop()) {
      this.read(path);
      yield;
    }
    if (this.unsaved) yield* this.catalog.remember(this.scope, [...this.files]);
    this.unsaved = false;
    return keys.flatMap((key) => this.byId.get(key) ?? []);
  }

  *noteAnyChanges(): Steps {
    yield* this.walk.noteChangedFolders();
    for (const path of this.volatile) this.unread.push(path);
    this.volatile.clear();
  }

  private add(path: string, name: string): void {
    if (this.files.has(path)) return;
    this.files.add(path);
    append(this.byStem, stemOf(name), path);
    if (!mayHoldSymbols(name)) return;
    const budget = isNamedLikeSymbols(name) ? 'likely' : 'other';
    if (--this.budgets[budget] >= 0) this.unread.push(path);
  }

  private read(path: string): void {
    const { reads } = this.catalog;
    const inspection = this.catalog.inspect(path);
    this.unsaved ||= this.catalog.reads !== reads;
    if (!inspection || inspection.identities || inspection.damage) this.volatile.add(path);
    for (const { debugId, codeId, contents } of inspection?.identities ?? []) {
      const keys = idKeys([debugId], codeId);
      if (keys.length === 0 && contents.includes('lines')) keys.push(NO_ID);
      for (const key of keys) if (!this.byId.get(key)?.includes(path)) append(this.byId, key, path);
    }
  }
}

function append(lists: Map<string, string[]>, key: string, path: string): void {
  const list = lists.get(key);
  if (list) list.push(path);
  else lists.set(key, [path]);
}
