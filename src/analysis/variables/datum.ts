import { fromLittleEndian } from '../../io/little-endian';
import type { Cpu } from '../../model/cpu';
import type { ProcessMemory } from '../../model/memory';
import type { DataType, Member, Storage, Unavailable } from '../../symbols/variables';

/** The crashed process's data, and what its addresses mean. */
export interface DataSpace {
  /** From the dump, or from a part of a local binary that the program cannot have changed. */
  read: ProcessMemory['read'];
  functionAt(address: bigint): string | undefined;
  /** For a record that its own module only declares. */
  definitionOf?(name: string): DataType | undefined;
  pointerSize: number;
  cpu: Cpu | undefined;
}

/** No real class has this many bases and anonymous members. */
const MOST_BASES = 1024;
const WIDEST_INTEGER = 16;

/** A typed object in the crashed process. Nothing is read until it is asked for. */
export class Datum {
  readonly type: DataType;

  constructor(
    readonly space: DataSpace,
    type: DataType,
    readonly storage: Storage,
    private readonly bits?: Member['bits'],
  ) {
    this.type = defined(space, type);
  }

  get address(): bigint | undefined {
    return this.storage.kind === 'memory' && !this.bits ? this.storage.address : undefined;
  }

  /** The first `length` bytes, if all of them are known. */
  bytes(length: number): Uint8Array | Unavailable {
    const { storage } = this;
    if (storage.kind === 'unavailable') return storage.reason;
    if (storage.kind === 'implicit pointer') return 'optimised out';
    const known =
      storage.kind === 'memory'
        ? this.space.read(storage.address, length)
        : Uint8Array.from(storage.bytes.slice(0, length).filter((byte) => byte !== undefined));
    if (known.length === length) return known;
    return storage.kind === 'memory' ? 'not in the dump' : 'optimised out';
  }

  /** The value of an integer, character, boolean, enum or pointer. */
  integer(): bigint | Unavailable {
    const { type, bits } = this;

    const size = bits ? Math.ceil((bits.offset + bits.size) / 8) : (type.size ?? 0);
    if (size < 1 || size > WIDEST_INTEGER) return 'cannot be read';
    const bytes = this.bytes(size);
    if (typeof bytes === 'string') return bytes;
    const raw = fromLittleEndian(bytes) >> BigInt(bits?.offset ?? 0);
    const width = bits?.size ?? size * 8;
    return 'signed' in type && type.signed ? BigInt.asIntN(width, raw) : BigInt.asUintN(width, raw);
  }

  /** The part of this object at `offset`. */
  part(type: DataType, offset: number | undefined, bits?: Member['bits']): Datum {
    const { storage } = this;
    const at = (place: Storage): Datum => new Datum(this.space, type, place, bits);
    if (storage.kind === 'unavailable') return at(storage);
    if (offset === undefined || !Number.isSafeInteger(offset))
      return at({ kind: 'unavailable', reason: 'cannot be read' });
    // A struct that holds nothing but such a pointer is described as the pointer.
    if (storage.kind === 'implicit pointer')
      return at(offset === 0 ? storage : { kind: 'unavailable', reason: 'optimised out' });
    return storage.kind === 'memory'
      ? at({ kind: 'memory', address: BigInt.asUintN(64, storage.address + BigInt(offset)) })
      : at({ kind: 'bytes', bytes: offset < 0 ? [] : storage.bytes.slice(offset) });
  }

  member(member: Member): Datum {
    if (member.vtableSlot === undefined) return this.part(member.type(), member.offset, member.bits);
    const word: DataType = { kind: 'integer', name: '', size: this.space.pointerSize, signed: true };
    const vtable = this.part({ kind: 'pointer', name: '', size: word.size, target: () => word }, 0).element();
    const offset = vtable?.part(word, member.vtableSlot).integer() ?? 'cannot be read';
    if (typeof offset !== 'string') return this.part(member.type(), Number(offset));
    return new Datum(this.space, member.type(), { kind: 'unavailable', reason: offset });
  }

  /** A record's members. Of a Rust enum's cases, only the one that it holds. */
  members(): Member[] | Unavailable {
    const members = this.type.kind === 'record' ? this.type.members() : [];
    const tag = members.find(({ variant }) => variant)?.variant?.tag;
    if (!tag) return members;
    const value = this.member(tag).integer();
    if (typeof value === 'string') return value;
    const width = 8 * Math.min(tag.type().size ?? 0, WIDEST_INTEGER);
    const held = members.filter(
      ({ variant }) => variant?.value !== undefined && BigInt.asUintN(width, variant.value - value) === 0n,
    );
    return held.length > 0 ? held : members.filter(({ variant }) => variant?.value === undefined);
  }

  /** A member by name, its own before those of its bases and anonymous members. */
  field(name: string, search = { left: MOST_BASES }): Datum | undefined {
    const members = this.members();
    if (typeof members === 'string' || search.left-- <= 0) return undefined;
    const own = members.find((member) => member.name === name);
    if (own) return this.member(own);
    for (const member of members) {
      const found = member.isBase || !member.name ? this.member(member).field(name, search) : undefined;
      if (found) return found;
    }
    return undefined;
  }

  /** An array's element, or what a pointer or reference leads to. Undefined for `void *` and for other types. */
  element(index = 0): Datum | undefined {
    const { type } = this;
    const isIndirect = type.kind === 'pointer' || type.kind === 'reference';
    const declared = type.kind === 'array' ? type.element() : isIndirect ? type.target() : undefined;
    if (!declared) return undefined;
    const element = defined(this.space, declared);
    const offset = index === 0 ? 0 : element.size && index * element.size;
    if (!isIndirect) return this.part(element, offset);
    if (this.storage.kind === 'implicit pointer')
      return new Datum(this.space, element, this.storage.target).part(element, offset);
    const address = this.integer();
    const storage: Storage =
      typeof address === 'string' ? { kind: 'unavailable', reason: address } : { kind: 'memory', address };
    return new Datum(this.space, element, storage).part(element, offset);
  }

  /** What a reference refers to; anything else is itself. */
  referent(): Datum {
    return (this.type.kind === 'reference' ? this.element() : undefined) ?? this;
  }
}

function defined(space: DataSpace, type: DataType): DataType {
  const definition =
    type.kind === 'record' && type.size === undefined && space.definitionOf?.(type.definedName);
  return definition ? { ...definition, name: type.name } : type;
}
