// Types as C and C++ spell them.
import { LIMITS } from '../../io/limits';
import { AT, TAG } from './constants';
import type { Entry } from './entry';
import { ownName } from './names';
import { scopeOf } from './unit-outline';

export const QUALIFIERS: Partial<Record<number, string>> = {
  [TAG.const_type]: 'const',
  [TAG.volatile_type]: 'volatile',
  [TAG.restrict_type]: 'restrict',
  [TAG.atomic_type]: '_Atomic',
};

const MARKS: Partial<Record<number, string>> = {
  [TAG.pointer_type]: '*',
  [TAG.reference_type]: '&',
  [TAG.rvalue_reference_type]: '&&',
  [TAG.ptr_to_member_type]: '::*',
};

const UNNAMED: Partial<Record<number, string>> = {
  [TAG.namespace]: '(anonymous namespace)',
  [TAG.structure_type]: 'struct {…}',
  [TAG.class_type]: 'class {…}',
  [TAG.union_type]: 'union {…}',
  [TAG.enumeration_type]: 'enum {…}',
};

/** The type of a variable or member, or what a type is made from. Undefined stands for `void`. */
export function typeEntryOf(entry: Entry): Entry | undefined {
  return entry.holderOf(AT.type)?.reference(AT.type);
}

/** With its namespaces and classes. A type that is local to a function goes by its own name. */
export function qualifiedName(type: Entry): string {
  if (ownName(type) === undefined) return UNNAMED[type.tag] ?? '?';
  const names = [];
  let entry: Entry | undefined = type;
  while (entry && entry.tag !== TAG.subprogram && names.length < LIMITS.nesting) {
    names.unshift(ownName(entry) ?? UNNAMED[entry.tag] ?? '?');
    entry = entry.tag === TAG.base_type ? undefined : scopeOf([...entry.lineage()].at(-1) ?? entry);
  }
  return names.join('::');
}

/** `declarator` is what has been spelled so far around the place of a variable's name. */
export function typeName(
  type: Entry | undefined,
  countsOf: (array: Entry) => (number | undefined)[],
  declarator = '',
): string {
  let budget = LIMITS.nesting;
  const spell = (entry: Entry | undefined, inner: string, qualifiers: string[] = []): string => {
    const around = (name: string): string => [...new Set(qualifiers), name, inner].join(' ').trim();
    if (!entry) return around('void');
    if (budget-- <= 0) return around('…');
    if (entry.has(AT.name)) return around(qualifiedName(entry));
    const [qualifier, mark] = [QUALIFIERS[entry.tag], MARKS[entry.tag]];
    const next = entry.reference(AT.type);
    if (qualifier) return spell(next, inner, [...qualifiers, qualifier]);
    if (mark) {
      const owner = entry.reference(AT.containing_type);
      const pointer = (owner ? qualifiedName(owner) : '') + mark + [...qualifiers, inner].join(' ').trim();
      const bindsLess = next?.tag === TAG.array_type || next?.tag === TAG.subroutine_type;
      return spell(next, bindsLess ? `(${pointer})` : pointer);
    }
    if (entry.tag === TAG.array_type) return spell(next, inner + dimensions(countsOf(entry)), qualifiers);
    if (entry.tag !== TAG.subroutine_type) return around(qualifiedName(entry));
    const parameters = entry
      .children()
      .filter((parameter) => !parameter.has(AT.artificial))
      .map((parameter) =>
        parameter.tag === TAG.unspecified_parameters ? '...' : spell(typeEntryOf(parameter), ''),
      );
    return spell(next, `${inner}(${parameters.join(', ')})`);
  };
  return spell(type, declarator);
}

export function dimensions(counts: (number | undefined)[]): string {
  return counts.map((count) => `[${count ?? ''}]`).join('');
}
