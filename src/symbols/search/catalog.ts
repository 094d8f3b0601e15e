// What each file is, read from its headers once and remembered until the file changes.
import { hasMagic, type ByteSource } from '../../io/byte-source';
import { InputError, messageOf } from '../../io/errors';
import { withFile } from '../../io/file-source';
import { stampOf } from '../../io/file-stamp';
import type { IndexCache } from '../../io/index-cache';
import type { Steps } from '../../io/pace';
import { isPacked } from '../../io/packed-file';
import { SYMBOL_HEAD_BYTES, type SymbolIdentity } from '../symbol-format';
import { FORMATS } from './formats';

/** Raise it when a format's `identify` would give another answer for the same file. */
const CATALOG_VERSION = 1;

export const NOT_SYMBOLS = 'is not a symbol file that Crashscene can read';

interface Inspection {
  stamp: string;
  /** Absent for a file of no symbol format. */
  identities?: SymbolIdentity[];
  /** Why a file that may have been meant as a symbol file is none, as the rest of a sentence. */
  damage?: string;
  /** It is another file, compressed. */
  packed?: boolean;
  /** The damage lies in reaching the file, and may pass without the file changing. */
  unreadable?: boolean;
}

/** Most files are of no format, and are stored as their stamp alone. */
type Stored = [path: string, inspection: Inspection | string];

/** The stored catalog is lines of JSON, so that a large one is read and written with pauses. */
const FILES_PER_LINE = 2000;

export interface TreeName {
  root: string;
  /** Tells a part of the tree, such as a glob's, from the whole. */
  selection?: string;
}

export class Catalog {
  private readonly known = new Map<string, Inspection>();
  /** How many files have had their headers read. */
  reads = 0;

  constructor(private readonly cache: IndexCache) {}

  /** Undefined where there is no regular file. */
  inspect(path: string): Inspection | undefined {
    const stamp = stampOf(path, 'file');
    if (stamp === undefined) return undefined;
    const known = this.known.get(path);
    if (known?.stamp === stamp && !known.unreadable) return known;
    const inspection = { stamp, ...this.examine(path) };
    this.known.set(path, inspection);
    return inspection;
  }

  /** Takes in what an earlier run learnt of the files in a tree. */
  *recall(tree: TreeName): Steps {
    const bytes = this.cache.read(this.keyOf(tree));
    for (const line of bytes ? new TextDecoder().decode(bytes).split('\n') : []) {
      for (const [relative, stored] of JSON.parse(line) as Stored[]) {
        const path = tree.root + relative;
        if (!this.known.has(path))
          this.known.set(path, typeof stored === 'string' ? { stamp: stored } : stored);
      }
      yield;
    }
  }

  *remember(tree: TreeName, paths: string[]): Steps {
    const lines: string[] = [];
    for (let start = 0; start < paths.length; start += FILES_PER_LINE) {
      const stored = paths.slice(start, start + FILES_PER_LINE).flatMap((path): Stored[] => {
        const known = this.known.get(path);
        if (!known) return [];
        return [
          [
            path.slice(tree.root.length),
            known.identities || known.damage || known.packed ? known : known.stamp,
          ],
        ];
      });
      lines.push(JSON.stringify(stored));
      yield;
    }
    this.cache.write(this.keyOf(tree), new TextEncoder().encode(lines.join('\n')));
  }

  private keyOf({ root, selection = '' }: TreeName): string {
    return `catalog|${CATALOG_VERSION}|${FORMATS.map(({ name }) => name).join()}|${selection}|${root}`;
  }

  /** Reads the headers now, and remembers nothing. */
  examine(path: string): Omit<Inspection, 'stamp'> {
    this.reads++;
    try {
      return withFile(path, (file) => this.identify(file));
    } catch (error) {
      return error instanceof InputError
        ? { damage: `cannot be read: ${error.reason}`, unreadable: true }
        : { identities: [], damage: `is damaged: ${messageOf(error)}` };
    }
  }

  private identify(source: ByteSource): Omit<Inspection, 'stamp'> {
    if (source.size === 0) return { damage: 'is empty' };
    const head = source.read(0, SYMBOL_HEAD_BYTES);
    const format = FORMATS.find((candidate) => candidate.recognizes(head));
    if (format) return { identities: format.identify(source) };
    if (isPacked(head)) return { packed: true };
    if (hasMagic(head, 'version https://git-lfs'))
      return { damage: 'is a Git LFS pointer: run "git lfs pull"' };
    return hasMagic(head, 'BSJB') ? { damage: 'is a portable PDB, which describes only .NET code' } : {};
  }
}
