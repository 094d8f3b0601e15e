// One module's search so far: the files that match, and those that were refused and why.
import type { Cpu } from '../../model/cpu';
import type { RefusedSymbolFile } from '../../model/module';
import { baseName } from '../../model/paths';
import type { SymbolContent, SymbolIdentity } from '../symbol-format';
import { NOT_SYMBOLS, type Catalog } from './catalog';
import { isNamedLikeSymbols } from './file-names';
import { isNamesake, mismatch, withIdentity, type Wanted } from './module-ids';

export interface FileVersion {
  path: string;
  stamp: string;
}

export interface FoundFile extends FileVersion {
  identity: SymbolIdentity;
}

export function versionOf({ path, stamp }: FileVersion): string {
  return `${path}|${stamp}`;
}

export class Findings {
  readonly files: FoundFile[] = [];
  /** The versions of all matches, also of those that then proved damaged. */
  readonly everAccepted = new Set<string>();
  readonly refused = new Map<string, RefusedSymbolFile>();
  /** Compressed files and SymSrv's pointers that may stand for one of the module's files. */
  readonly indirect = new Set<string>();
  /** The addresses and indirect files that have been tried. None is tried twice. */
  readonly fetched = new Set<string>();
  readonly searched = new Set<string>();
  /** One sentence for each file that the user chose although it does not match. */
  readonly warnings: string[] = [];
  /** A file that is the module's, or is named so, could not be read. */
  damaged = false;

  constructor(
    public wanted: Wanted,
    private readonly catalog: Catalog,
  ) {}

  has(content: SymbolContent): boolean {
    return this.files.some(({ identity }) => identity.contents.includes(content));
  }

  /** Whether a file in this role would add something. */
  lacks(role: 'debug' | 'image' | 'both'): boolean {
    if (this.wanted.isSupplement) return role === 'debug' && this.files.length === 0;
    const lacksImage = !this.files.some(
      ({ identity: { format, contents } }) =>
        contents.includes('code') || (format === 'breakpad' && contents.includes('unwind')),
    );
    return role === 'image' ? lacksImage : !this.has('lines') || (role === 'both' && !this.has('unwind'));
  }

  get complete(): boolean {
    return !this.lacks('debug') && !this.lacks('image');
  }

  /** Takes the file at `path` if it is the module's, and notes why not if it is there and is not. */
  consider(path: string): boolean {
    if (this.isSettled(path)) return false;
    const inspection = this.catalog.inspect(path);
    if (!inspection) return false;
    const { stamp, identities = [], damage } = inspection;
    const reasons = identities.map((identity) => mismatch(this.wanted, identity, path));
    const identity = identities[reasons.indexOf(undefined)];
    if (identity) {
      this.accept({ path, stamp, identity });
      this.wanted = withIdentity(this.wanted, identity);
    } else if (reasons.length > 0) {
      if (this.isWorthMention(path, identities)) this.refuse(path, 'other-build', reasons.join('; it also '));
    } else if (inspection.packed || baseName(path) === 'file.ptr') {
      this.indirect.add(path);
    } else if (inspection.identities && damage) {
      this.refuseDamaged(path, damage);
    } else if (this.isPlainlyMeant(path)) {
      this.refuse(path, 'damaged', damage ?? NOT_SYMBOLS);
    }
    return identity !== undefined;
  }

  /**
   * Takes a file that the user chose, whatever its id, and from then on wants the rest of that build.
   * The latest choice comes first; an earlier one stays only if it adds something.
   */
  force(path: string, cpu: Cpu | undefined): void {
    if (this.consider(path) || this.indirect.has(path)) return;
    const { stamp = '', identities = [], damage } = this.catalog.inspect(path) ?? { damage: 'is not there' };
    const identity = identities.find((each) => each.cpu === cpu) ?? identities[0];
    if (!identity) return this.refuse(path, 'damaged', damage ?? NOT_SYMBOLS);
    const adds = (content: SymbolContent): boolean =>
      identity.contents.includes(content) && !this.has(content);
    const isFirst = this.files.length === 0;
    if (!isFirst && !adds('lines') && !adds('code')) return;
    const reason = mismatch(this.wanted, identity, path);
    this.warnings.push(`${path} is used at your request, but ${reason}. Names and lines may be wrong.`);
    this.accept({ path, stamp, identity });
    if (isFirst) this.wanted = withIdentity({ ...this.wanted, debugIds: [], codeId: undefined }, identity);
  }

  accept(file: FoundFile): void {
    this.refused.delete(file.path);
    this.files.push(file);
    this.everAccepted.add(versionOf(file));
  }

  refuse(file: string, kind: RefusedSymbolFile['kind'], reason: string): void {
    this.refused.set(file, { file, kind, reason });
  }

  /** Also for a match that would not open, so that the search goes on to another copy. */
  refuseDamaged(path: string, reason: string, shownAs = path): void {
    const index = this.files.findIndex((file) => file.path === path);
    if (index >= 0) this.files.splice(index, 1);
    this.refuse(shownAs, 'damaged', reason);
    this.damaged = true;
  }

  isSettled(path: string): boolean {
    return this.refused.get(path)?.kind === 'damaged' || this.files.some((file) => file.path === path);
  }

  /** A Linux `app` is no other build of a Windows `app.exe`, nor is a DLL that shares only its timestamp and size. */
  private isWorthMention(path: string, [identity]: SymbolIdentity[]): boolean {
    const { kind, debugIds } = this.wanted;
    const format = identity?.format === 'pdb' ? 'pe' : identity?.format;
    if (kind && format !== 'breakpad' && format !== kind) return false;
    return format !== 'pe' || debugIds.length === 0 || isNamesake(this.wanted, path, identity?.debugFile);
  }

  /** A script named `app` is not worth a mention, an empty `app.pdb` is. */
  private isPlainlyMeant(path: string): boolean {
    return isNamedLikeSymbols(baseName(path)) && isNamesake(this.wanted, path);
  }
}
