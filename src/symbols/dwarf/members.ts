// The bases and data members of a struct, class or union.
import { ByteReader } from '../../io/byte-reader';
import type { DataType, Member } from '../variables';
import { AT, TAG } from './constants';
import type { Entry } from './entry';
import { constantOperand } from './expression';

const [DEREF, DUP, MINUS, PLUS, PLUS_UCONST] = [0x06, 0x12, 0x1c, 0x22, 0x23];

type TypeOf = (member: Entry) => DataType;

export function membersOf(record: Entry, typeOf: TypeOf): Member[] {
  return record.children().flatMap((child) => {
    if (child.tag === TAG.variant_part) return variantsOf(child, typeOf);
    const isStatic = child.has(AT.declaration) || child.has(AT.external);
    return child.tag === TAG.inheritance || (child.tag === TAG.member && !isStatic)
      ? memberOf(child, typeOf)
      : [];
  });
}

function variantsOf(part: Entry, typeOf: TypeOf): Member[] {
  const discriminant = part.reference(AT.discr);
  const tag = discriminant && memberOf(discriminant, typeOf);
  return part
    .children()
    .filter((child) => child.tag === TAG.variant)
    .flatMap((variant) =>
      variant.children().map((child) => ({
        ...memberOf(child, typeOf),
        variant: tag && { tag, value: variant.bigint(AT.discr_value) },
      })),
    );
}

function memberOf(entry: Entry, typeOf: TypeOf): Member {
  let known: DataType | undefined;
  const type = (): DataType => (known ??= typeOf(entry));
  const place = placeOf(entry);
  if (entry.tag === TAG.inheritance) return { name: type().name, isBase: true, type, ...place };
  const name = entry.string(AT.name) ?? '';
  const size = entry.number(AT.bit_size);
  if (size === undefined || place.offset === undefined) return { name, type, ...place };
  // Before DWARF 4, the offset counts from the highest bit of a unit of storage. In a packed struct it may be negative.
  const fromTop = entry.bigint(AT.bit_offset);
  const within =
    fromTop === undefined
      ? (entry.number(AT.data_bit_offset) ?? 0)
      : 8 * (entry.number(AT.byte_size) ?? type().size ?? 0) - Number(BigInt.asIntN(64, fromTop)) - size;
  const first = 8 * place.offset + within;
  return {
    name,
    type,
    offset: first < 0 || size < 1 ? undefined : Math.floor(first / 8),
    bits: { offset: first & 7, size },
  };
}

function placeOf(entry: Entry): Pick<Member, 'offset' | 'vtableSlot'> {
  const expression = entry.bytes(AT.data_member_location);
  if (!expression) return { offset: entry.number(AT.data_member_location) ?? 0 };
  const reader = new ByteReader(expression, "a member's location");
  const follows = (...opcodes: number[]): boolean =>
    opcodes.every((opcode) => reader.remaining > 0 && reader.u8() === opcode);
  if (follows(PLUS_UCONST)) return { offset: reader.uleb128() };
  // Compilers find a virtual base with one and the same expression.
  reader.seek(0);
  const distance = follows(DUP, DEREF) ? constantOperand(reader, reader.u8()) : undefined;
  const isVirtualBase = distance !== undefined && follows(MINUS, DEREF, PLUS);
  return { offset: undefined, vtableSlot: isVirtualBase ? -Number(distance) : undefined };
}
