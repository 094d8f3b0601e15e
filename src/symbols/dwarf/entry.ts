import type { ByteReader } from '../../io/byte-reader';
import { LIMITS } from '../../io/limits';
import type { Abbreviation } from './abbreviations';
import { AT, FORM } from './constants';
import { readAttribute, skipValue, type Attribute } from './forms';
import type { Unit } from './unit';

/** A debugging information entry. Its attributes are decoded when they are asked for. */
export class Entry {
  constructor(
    readonly unit: Unit,
    /** In the section. */
    readonly offset: number,
    /** Where the next entry starts: the first child, if there are children. */
    readonly end: number,
    private readonly abbreviation: Abbreviation,
    private readonly reader: ByteReader,
    private readonly valuesPosition: number,
  ) {}

  get tag(): number {
    return this.abbreviation.tag;
  }

  get hasChildren(): boolean {
    return this.abbreviation.hasChildren;
  }

  has(name: number): boolean {
    return this.abbreviation.attributes.some((attribute) => attribute.name === name);
  }

  attribute(wanted: number): Attribute | undefined {
    const reader = this.reader.seek(this.valuesPosition);
    for (const { name, form, size, constant } of this.abbreviation.attributes) {
      if (name === wanted) {
        return form === FORM.implicit_const
          ? { form, value: constant }
          : readAttribute(reader, form, this.unit.header);
      }
      if (size === undefined) skipValue(reader, form, this.unit.header);
      else reader.skip(size);
    }
    return undefined;
  }

  /** A constant, a flag or a section offset. */
  number(name: number): number | undefined {
    const value = this.attribute(name)?.value;
    return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : undefined;
  }

  /** A constant with all its bits. One of a fixed size comes unsigned. */
  bigint(name: number): bigint | undefined {
    const value = this.attribute(name)?.value;
    return typeof value === 'number' || typeof value === 'bigint' ? BigInt(value) : undefined;
  }

  /** A block or an expression. */
  bytes(name: number): Uint8Array | undefined {
    const value = this.attribute(name)?.value;
    return value instanceof Uint8Array ? value : undefined;
  }

  string(name: number): string | undefined {
    const attribute = this.attribute(name);
    return attribute && this.unit.stringOf(attribute);
  }

  address(name: number): number | undefined {
    const attribute = this.attribute(name);
    return attribute && this.unit.addressOf(attribute);
  }

  reference(name: number): Entry | undefined {
    const attribute = this.attribute(name);
    return attribute && this.unit.entryOf(attribute);
  }

  /** This entry, then those that it inherits attributes from: its abstract origin, declaration or type unit. */
  *lineage(): Generator<Entry> {
    yield this;
    let entry = this.origin();
    for (let depth = 0; entry && depth < LIMITS.nesting; depth++, entry = entry.origin()) yield entry;
  }

  /** The first entry of the lineage that has one of the attributes. */
  holderOf(...names: number[]): Entry | undefined {
    for (const entry of this.lineage()) if (names.some((name) => entry.has(name))) return entry;
    return undefined;
  }

  /** Every entry below this one, in file order. Children have depth 1. */
  *descendants(): Generator<{ entry: Entry; depth: number }> {
    let offset = this.end;
    for (let depth = this.hasChildren ? 1 : 0; depth > 0 && offset < this.unit.header.end;) {
      const entry = this.unit.entryAt(offset);
      if (entry) yield { entry, depth };
      depth += entry ? Number(entry.hasChildren) : -1;
      offset = entry ? entry.end : offset + 1;
    }
  }

  children(): Entry[] {
    const children = [];
    for (const { entry, depth } of this.descendants()) if (depth === 1) children.push(entry);
    return children;
  }

  /** Entries are made anew each time that they are read. */
  is(other: Entry | undefined): boolean {
    return other?.offset === this.offset && other.unit.file === this.unit.file;
  }

  private origin(): Entry | undefined {
    return (
      this.reference(AT.abstract_origin) ?? this.reference(AT.specification) ?? this.reference(AT.signature)
    );
  }
}
