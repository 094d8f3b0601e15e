import type { ProcessMemory } from '../../model/memory';
import type { DataType, Member, Storage, Unavailable } from '../../symbols/variables';

/** The crashed process's data, and what its addresses mean. */
export interface DataSpace {
  /** From the dump, or from a part of a local binary that the program cannot have changed. */
  read: ProcessMemory['read'];
  functionAt(address: bigint): string | undefined;
  pointerSize: number;
}

/** Bases and anonymous members nest no deeper than this in a real program. */
const DEEPEST_MEMBER = 16;

/** A typed object in the crashed process. Nothing is read until it is asked for. */
export class Datum {
  constructor(
    readonly space: DataSpace,
    readonly type: DataType,
    readonly storage: Storage,
    private readonly bits?: Member['bits'],
  ) {}

  get address(): bigint | undefined {
    return this.storage.kind === 'memory' && !this.bits ? this.storage.address : undefined;
  }

  /** The first `length` bytes, if all of them are known. */
  bytes(length: number): Uint8Array | Unavailable {
    const { storage } = this;
    if (storage.kind === 'unavailable') return storage.reason;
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
    const WIDEST_INTEGER = 16;
    const size = bits ? Math.ceil((bits.offset + bits.size) / 8) : (type.size ?? 0);
    if (size < 1 || size > WIDEST_INTEGER) return 'cannot be read';
    const bytes = this.bytes(size);
    if (typeof bytes === 'string') return bytes;
    const raw =
      bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n) >> BigInt(bits?.offset ?? 0);
    const width = bits?.size ?? size * 8;
    return 'signed' in type && type.signed ? BigInt.asIntN(width, raw) : BigInt.asUintN(width, raw);
  }

  /** The part of this object at `offset`. */
  part(type: DataType, offset: number | undefined, bits?: Member['bits']): Datum {
    const { storage } = this;
    const at = (place: Storage): Datum => new Datum(this.space, type, place, bits);
    if (storage.kind === 'unavailable') return at(storage);
    if (offset === undefined) return at({ kind: 'unavailable', reason: 'cannot be read' });
    return storage.kind === 'memory'
      ? at({ kind: 'memory', address: storage.address + BigInt(offset) })
      : at({ kind: 'bytes', bytes: offset < 0 ? [] : storage.bytes.slice(offset) });
  }

  member(member: Member): Datum {
    return this.part(member.type(), member.offset, member.bits);
  }

  /** A member by name, its own before those of its bases and anonymous members. */
  field(name: string, depth = 0): Datum | undefined {
    if (this.type.kind !== 'record' || depth > DEEPEST_MEMBER) return undefined;
    const members = this.type.members();
    const own = members.find((member) => member.name === name);
    if (own) return this.member(own);
    for (const member of members) {
      const found = member.isBase || !member.name ? this.member(member).field(name, depth + 1) : undefined;
      if (found) return found;
    }
    return undefined;
  }

  /** An array's element, or what a pointer or reference leads to. Undefined for `void *` and for other types. */
  element(index = 0): Datum | undefined {
    const { type } = this;
    const isIndirect = type.kind === 'pointer' || type.kind === 'reference';
    const element = type.kind === 'array' ? type.element() : isIndirect ? type.target() : undefined;
    if (!element) return undefined;
    const offset = index === 0 ? 0 : element.size && index * element.size;
    if (!isIndirect) return this.part(element, offset);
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
