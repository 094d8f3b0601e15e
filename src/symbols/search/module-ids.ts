// Which files belong to a module: by id, never by name alone.
import { DebugId } from '../../model/debug-id';
import type { OperatingSystem } from '../../model/crash';
import type { Module } from '../../model/module';
import { baseName } from '../../model/paths';
import type { SymbolIdentity } from '../symbol-format';

/** What is known of the files that a module needs. Finding one file can tell more about the others. */
export interface Wanted {
  /** Absent where neither the crash nor the module's names tell. */
  kind?: 'pe' | 'elf' | 'macho';
  name: string;
  debugName: string;
  /** Where the crashed machine or the build had the files. */
  paths: string[];
  /** One id, or both readings of a code id that may be an ELF's or a Mach-O's. */
  debugIds: DebugId[];
  codeId?: string;
  /** No module, but debug information that several share: there is no image to look for. */
  isSupplement?: boolean;
}

const KINDS: Record<OperatingSystem, Wanted['kind']> = {
  'Windows NT': 'pe',
  Linux: 'elf',
  Android: 'elf',
  'Mac OS X': 'macho',
  iOS: 'macho',
};

/** The same for the same build of a module in any crash. */
export function moduleKey({ name, debugId, codeId }: Module): string {
  return [name, debugId && DebugId.toBreakpad(debugId), codeId].join('|');
}

export function wantedFor(module: Module, os: OperatingSystem | undefined): Wanted {
  const paths = [module.path, module.debugFile ?? ''].map(withoutDeletedMark);
  const name = withoutDeletedMark(module.name);
  const debugName = baseName(paths[1] ?? '') || name;
  const kind = /\.(?:pdb|exe|dll|sys)$/i.test(debugName) ? 'pe' : os && KINDS[os];
  const debugId = module.debugId && !DebugId.isNil(module.debugId) ? module.debugId : undefined;
  let codeId = module.codeId?.toLowerCase();
  if (!/^[0-9a-f]{8,256}$/.test(codeId ?? '') || /^0+$/.test(codeId ?? '')) codeId = undefined;
  if (kind === 'macho') codeId ??= debugId?.signature;
  const debugIds = debugId ? [debugId] : codeId ? debugIdsOfCodeId(codeId, kind) : [];
  return { kind, name, debugName, paths: [...new Set(paths.filter(Boolean))], debugIds, codeId };
}

/** For an ELF file that another refers to, such as dwz's alternate file. */
export function wantedForBuildId(buildId: string, path: string): Wanted {
  const wanted = wantedFor({ name: baseName(path), path, codeId: buildId }, 'Linux');
  return { ...wanted, kind: 'elf', debugIds: [], isSupplement: true };
}

/** Adds what a matching file knows: a PE names its PDB, an ELF file has the whole build id. */
export function withIdentity(wanted: Wanted, identity: SymbolIdentity): Wanted {
  const pdb = identity.format === 'pe' && identity.debugFileCrc === undefined && identity.debugFile;
  return {
    ...wanted,
    debugName: pdb ? baseName(pdb) : wanted.debugName,
    paths: pdb && !wanted.paths.includes(pdb) ? [...wanted.paths, pdb] : wanted.paths,
    debugIds: identity.debugId && !DebugId.isNil(identity.debugId) ? [identity.debugId] : wanted.debugIds,
    codeId: wanted.codeId ?? identity.codeId,
  };
}

/** The keys under which an index lists a file, and under which a module looks for one. */
export function idKeys(debugIds: (DebugId | undefined)[], codeId: string | undefined): string[] {
  return [...debugIds.map((id) => id && DebugId.toBreakpad(id)), codeId].filter((key) => key !== undefined);
}

/** Why the file at `path` is not the module's, as the rest of a sentence. Undefined when it is. */
export function mismatch(wanted: Wanted, identity: SymbolIdentity, path: string): string | undefined {
  const [needed] = wanted.debugIds;
  if (needed && identity.debugId) {
    if (wanted.debugIds.some((id) => DebugId.equals(id, identity.debugId))) return undefined;
    // People know an ELF file by its build id, which is what their tools print.
    return identity.format === 'elf' && identity.codeId && wanted.codeId
      ? otherBuild(identity.codeId, wanted.codeId)
      : otherBuild(DebugId.toBreakpad(identity.debugId), DebugId.toBreakpad(needed));
  }
  if (wanted.codeId && identity.codeId) {
    if (wanted.codeId !== identity.codeId) return otherBuild(identity.codeId, wanted.codeId);
    return isCodeIdEnough(wanted, identity, path)
      ? undefined
      : `has the timestamp and size of ${wanted.name} but another name, and the dump has no debug id to check`;
  }
  if (needed)
    return `has no id, so it cannot be checked against ${DebugId.toBreakpad(needed)}, which the dump needs`;
  return wanted.codeId
    ? `cannot be checked without ${wanted.name}, since the dump has only that file's id, ${wanted.codeId}`
    : `cannot be checked, since the crash records no id for ${wanted.name}`;
}

export function isNamesake(wanted: Wanted, ...paths: (string | undefined)[]): boolean {
  const stems = [wanted.name, wanted.debugName].map(stemOf);
  return paths.some((path) => path !== undefined && stems.includes(stemOf(baseName(path))));
}

/** The lower-case name without the endings that tell a module's files apart: `app` for `App.pdb.sym`. */
export function stemOf(name: string): string {
  let stem = name.toLowerCase();
  for (let count = 0; count < 4; count++) stem = stem.replace(ENDING, '');
  return stem;
}

const ENDING =
  /\.(?:sym|debug|dbg|dwarf|pdb|exe|dll|sys|node|pyd|so|dylib|elf|unstripped|pd_|ex_|dl_|gz|zst)$/;

/** A PE's code id is a time and a size, which two modules of one build can share, so a name must agree too. */
function isCodeIdEnough(wanted: Wanted, identity: SymbolIdentity, path: string): boolean {
  if (identity.format === 'elf' || identity.format === 'macho' || !wanted.name) return true;
  return isNamesake(wanted, path, identity.debugFile);
}

function debugIdsOfCodeId(codeId: string, kind: Wanted['kind']): DebugId[] {
  const asElf = kind === 'elf' || (!kind && codeId.length >= 32) ? [DebugId.fromBuildId(codeId)] : [];
  const mayBeMachO = codeId.length === 32 && (kind === 'macho' || !kind);
  return mayBeMachO ? [...asElf, { signature: codeId, age: 0 }] : asElf;
}

function otherBuild(found: string, needed: string): string {
  return `is from another build: its id is ${found}, the dump needs ${needed}`;
}

/** Linux marks a mapped file that has since been replaced. */
function withoutDeletedMark(path: string): string {
  return path.replace(/ \(deleted\)$/, '');
}
