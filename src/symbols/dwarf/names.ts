import { LIMITS } from '../../io/limits';
import { demangle } from '../demangle';
import { AT, TAG } from './constants';
import type { Entry } from './entry';
import { scopeOf } from './unit-outline';

/**
 * The demangled linkage name, which has the parameters too, or else the name with its scopes. Compilers give
 * no linkage name to local functions, nor with `-g1`; for those `symbol` may have the mangled name.
 */
export function functionName(entry: Entry, symbol?: () => string | undefined, depth = 0): string | undefined {
  const linkageName = linkageNameOf(entry);
  const demangled = demangledOrNothing(linkageName);
  if (demangled) return demangled;
  // In C a linkage name is an assembler alias, such as glibc's `__GI_raise`: the source's name is the better one.
  const name = ownName(entry);
  if (name === undefined) return linkageName;
  // Clang gives a block in C++ its mangled name as its only one.
  const block = demangledOrNothing(name);
  if (block) return block;
  // What follows a dot marks a compiler's copy or part of the function, as in `.cold` and `.isra.0`.
  const fromSymbol = linkageName === undefined ? demangledOrNothing(symbol?.()?.split('.')[0]) : undefined;
  // Folded functions share an address, so the symbol there may be another function's.
  return fromSymbol && namesFunction(fromSymbol, name) ? fromSymbol : qualify(entry, name, depth);
}

export function linkageNameOf(entry: Entry): string | undefined {
  const holder = entry.holderOf(AT.linkage_name, AT.MIPS_linkage_name);
  return holder?.string(AT.linkage_name) ?? holder?.string(AT.MIPS_linkage_name);
}

function namesFunction(signature: string, name: string): boolean {
  const bare = name.startsWith('operator') ? 'operator' : (name.split('<')[0] ?? name);
  for (let at = signature.indexOf(bare); at >= 0 && bare !== ''; at = signature.indexOf(bare, at + 1)) {
    if (!/\w/.test(signature.charAt(at - 1) + signature.charAt(at + bare.length))) return true;
  }
  return false;
}

function demangledOrNothing(name: string | undefined): string | undefined {
  const demangled = name && demangle(name);
  return demangled === name ? undefined : demangled;
}

export function ownName(entry: Entry): string | undefined {
  return entry.holderOf(AT.name)?.string(AT.name);
}

function qualify(entry: Entry, name: string, depth: number): string {
  // A definition may stand anywhere; its declaration stands in its scope.
  const scope = depth < LIMITS.nesting ? scopeOf([...entry.lineage()].at(-1) ?? entry) : undefined;
  const prefix = scope && scopeName(scope, depth + 1);
  return prefix ? `${prefix}::${name}` : name;
}

function scopeName(scope: Entry, depth: number): string | undefined {
  if (scope.tag === TAG.subprogram) return functionName(scope, undefined, depth);
  const unnamed = scope.tag === TAG.namespace ? '(anonymous namespace)' : '{unnamed type}';
  return qualify(scope, ownName(scope) ?? unnamed, depth);
}
