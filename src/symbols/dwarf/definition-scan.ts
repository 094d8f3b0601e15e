// One pass over all units, for the classes and functions that other units can name.
import { skipAttributes } from './abbreviations';
import { AT, FORM, TAG } from './constants';
import type { Entry } from './entry';
import { linkageNameOf, ownName } from './names';
import { rangesOf } from './ranges';
import { qualifiedName } from './type-names';
import type { Unit } from './unit';
import { placesCode } from './unit-outline';

interface Definition {
  key: string;
  unit: number;
  offset: number;
  /** Tells apart two types of one name, which C allows, and the compiler's copies of a function. */
  shape: number;
  isAmbiguous?: boolean;
}

/** Most names recur in most units, so they are told apart by their place in `.debug_str` and read once. */
interface Scope {
  name: string;
  inner?: Map<number | string, Scope>;
}

export function isRecord({ tag }: { tag: number }): boolean {
  return tag === TAG.structure_type || tag === TAG.class_type || tag === TAG.union_type;
}

export function keyOf(entry: Entry): string {
  return isRecord(entry) ? qualifiedName(entry) : `${linkageNameOf(entry) ?? ownName(entry)}()`;
}

export class DefinitionScan {
  private readonly definitions = new Map<string, Definition>();
  private readonly global: Scope = { name: '' };

  found(): Definition[] {
    return [...this.definitions.values()].filter(({ isAmbiguous }) => !isAmbiguous);
  }

  /** `unitOffset` is that of the skeleton, for a split unit. */
  add(unit: Unit, unitOffset: number): void {
    const { header } = unit;
    const reader = unit.readWhole().seek(unit.root.end - header.offset);
    const open: (Scope | undefined)[] = unit.root.hasChildren ? [this.global] : [];
    while (reader.remaining > 0 && open.length > 0) {
      const offset = header.offset + reader.position;
      const code = reader.uleb128();
      if (code === 0) {
        open.pop();
        continue;
      }
      const abbreviation = unit.abbreviation(code);
      skipAttributes(reader, abbreviation, header);
      const { tag, attributes, hasChildren } = abbreviation;
      const outer = open[open.length - 1];
      const isScope = outer && hasChildren && (tag === TAG.namespace || isRecord(abbreviation));
      const entry =
        isScope || (tag === TAG.subprogram && attributes.some(placesCode)) ? unit.entryAt(offset) : undefined;
      const scope = entry && isScope ? innerScope(outer, entry) : undefined;
      if (hasChildren) open.push(scope);
      if (entry && tag === TAG.subprogram) this.addFunction(entry, unitOffset);
      else if (entry && scope && isRecord(entry) && !entry.has(AT.declaration)) {
        const shape = (entry.number(AT.byte_size) ?? 0) * 2 ** 20 + (entry.number(AT.decl_line) ?? 0);
        this.note({ key: scope.name, unit: unitOffset, offset, shape });
      }
    }
  }

  private addFunction(entry: Entry, unit: number): void {
    const [code] = rangesOf(entry);
    if (code && entry.holderOf(AT.external))
      this.note({ key: keyOf(entry), unit, offset: entry.offset, shape: code.start });
  }

  private note(definition: Definition): void {
    const known = this.definitions.get(definition.key);
    if (!known) this.definitions.set(definition.key, definition);
    else if (known.shape !== definition.shape) known.isAmbiguous = true;
  }
}

function innerScope(outer: Scope, entry: Entry): Scope | undefined {
  const attribute = entry.attribute(AT.name);
  const isShared = attribute?.form === FORM.strp && !entry.unit.file.skeleton;
  const key = isShared ? Number(attribute.value) : entry.string(AT.name);
  if (key === undefined) return undefined;
  outer.inner ??= new Map();
  let scope = outer.inner.get(key);
  if (!scope) {
    scope = { name: (outer.name && `${outer.name}::`) + (entry.string(AT.name) ?? '') };
    outer.inner.set(key, scope);
  }
  return scope;
}
