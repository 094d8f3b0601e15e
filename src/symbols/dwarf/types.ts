// From DWARF's type entries to `DataType`. What a type refers to is read when it is asked for.
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { fromLittleEndian } from '../../io/little-endian';
import type { DataType, Enumerator, Member } from '../variables';
import type { Activation } from './activation';
import { AT, ATE, TAG } from './constants';
import { isRecord } from './definition-scan';
import type { Definitions } from './definitions';
import type { Entry } from './entry';
import { libraryString } from './library-string';
import { membersOf } from './members';
import { dimensions, qualifiedName, QUALIFIERS, typeEntryOf, typeName } from './type-names';
import type { Unit } from './unit';

const VOID: DataType = { kind: 'opaque', name: 'void' };
/** No stack holds a longer array; such a length is what its slot held before. */
const LONGEST_VARIABLE_ARRAY = 2n ** 32n;

export class TypeReader {
  private readonly records = new WeakMap<Unit, Map<number, DataType>>();
  private depth = 0;

  constructor(private readonly definitions: Definitions) {}

  /** The type of a variable or member. With a `call`, the lengths of variable-length arrays are known. */
  of(owner: Entry, call?: Activation): DataType {
    if (this.depth >= LIMITS.nesting) throw new FormatError('a DWARF type contains itself');
    const entry = typeEntryOf(owner);
    if (!entry) return VOID;
    this.depth++;
    try {
      return { ...this.shapeOf(entry, call), name: typeName(entry, (array) => this.countsOf(array, call)) };
    } finally {
      this.depth--;
    }
  }

  named(name: string): DataType | undefined {
    const entry = this.definitions.named(name);
    return entry && isRecord(entry) ? this.record(entry) : undefined;
  }

  /** Its name is left to the caller. */
  private shapeOf(outer: Entry, call: Activation | undefined): DataType {
    const entry = withoutAliases(outer);
    if (!entry) return VOID;
    if (isRecord(entry)) return this.record(entry);
    const size = entry.number(AT.byte_size);
    const word = { name: '', size: size ?? entry.unit.header.addressSize };
    const target = (): DataType | undefined =>
      withoutAliases(typeEntryOf(entry)) ? this.of(entry, call) : undefined;
    switch (entry.tag) {
      case TAG.base_type:
        return baseType(entry.string(AT.name) ?? '', entry.number(AT.encoding), size);
      case TAG.pointer_type:
      case TAG.unspecified_type:
        return { ...word, kind: 'pointer', target };
      case TAG.reference_type:
      case TAG.rvalue_reference_type:
        return { ...word, kind: 'reference', target };
      case TAG.enumeration_type:
        return this.enumeration(entry);
      case TAG.array_type:
        return this.array(entry, call);
      default:
        return { kind: entry.tag === TAG.subroutine_type ? 'function' : 'opaque', name: '', size };
    }
  }

  private record(entry: Entry): DataType {
    const known = this.records.get(entry.unit) ?? new Map<number, DataType>();
    this.records.set(entry.unit, known);
    let type = known.get(entry.offset);
    if (!type) {
      const definedName = qualifiedName(entry);
      const definition = entry.has(AT.declaration) ? this.definitions.find(entry) : entry;
      let members: Member[] | undefined;
      type = (definition ? undefined : libraryString(definedName, entry.unit.header.addressSize)) ?? {
        kind: 'record',
        name: definedName,
        definedName,
        size: definition?.number(AT.byte_size),
        members: () => (members ??= definition ? membersOf(definition, (member) => this.of(member)) : []),
      };
      known.set(entry.offset, type);
    }
    return type;
  }

  private enumeration(entry: Entry): DataType {
    const underlying = this.of(entry);
    const size = entry.number(AT.byte_size) ?? underlying.size;
    const stored = (): Enumerator[] =>
      entry.children().flatMap((child) => {
        const value = child.tag === TAG.enumerator ? child.bigint(AT.const_value) : undefined;
        return value === undefined ? [] : { name: child.string(AT.name) ?? '', value };
      });
    const signed = 'signed' in underlying ? underlying.signed : stored().some(({ value }) => value < 0n);
    const width = 8 * Math.min(Math.max(size ?? 8, 1), 16);
    const cut = (value: bigint): bigint =>
      signed ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);
    const enumerators = (): Enumerator[] => stored().map(({ name, value }) => ({ name, value: cut(value) }));
    return { kind: 'enum', name: '', size, signed, enumerators };
  }

  /** One entry has all the dimensions. */
  private array(entry: Entry, call: Activation | undefined): DataType {
    const counts = this.countsOf(entry, call);
    const item = typeEntryOf(entry);
    const nameFrom = (index: number): string =>
      typeName(item, (array) => this.countsOf(array, call), dimensions(counts.slice(index)));
    return counts.reduceRight<DataType>(
      (element, count, index) => {
        const size = (count ?? NaN) * (element.size ?? NaN);
        return {
          kind: 'array',
          // Spelling each dimension's name at once would take the square of their number.
          get name() {
            return nameFrom(index);
          },
          size: Number.isSafeInteger(size) ? size : undefined,
          count,
          element: () => element,
        };
      },
      this.of(entry, call),
    );
  }

  private countsOf(array: Entry, call: Activation | undefined): (number | undefined)[] {
    const ranges = array.children().filter(({ tag }) => tag === TAG.subrange_type);
    if (ranges.length === 0 || ranges.length > LIMITS.nesting) return [undefined];
    return ranges.map((range) => {
      const last = boundOf(range, AT.upper_bound, call);
      const count =
        last === undefined
          ? boundOf(range, AT.count, call)
          : last + 1n - (range.bigint(AT.lower_bound) ?? 0n);
      // An empty array ends at -1, however wide that is stored.
      const wrapped =
        count === undefined
          ? undefined
          : BigInt.asUintN(range.unit.header.addressSize === 4 ? 32 : 64, count);
      return wrapped === undefined || wrapped >= LONGEST_VARIABLE_ARRAY ? undefined : Number(wrapped);
    });
  }
}

/** A constant, an expression, or a variable that the compiler made for it. */
function boundOf(range: Entry, name: number, call: Activation | undefined): bigint | undefined {
  const variable = range.reference(name);
  if (!variable && !range.bytes(name)) return range.bigint(name);
  if (!call) return undefined;
  if (!variable) {
    const value = call.compute(range, name);
    return typeof value === 'string' ? undefined : value;
  }
  const storage = call.locate(variable);
  const size = Math.min(withoutAliases(typeEntryOf(variable))?.number(AT.byte_size) ?? 0, 8);
  const stored =
    storage.kind === 'bytes' ? storage.bytes.slice(0, size).filter((byte) => byte !== undefined) : [];
  const bytes =
    storage.kind === 'memory' ? call.machine.memory.read(storage.address, size) : Uint8Array.from(stored);
  return size > 0 && bytes.length === size ? fromLittleEndian(bytes) : undefined;
}

/** Behind typedefs, qualifiers and the stubs that stand for a type unit. */
function withoutAliases(type: Entry | undefined): Entry | undefined {
  let entry = type;
  for (let depth = 0; entry && depth < LIMITS.nesting; depth++) {
    const described = entry.reference(AT.signature);
    if (!described && entry.tag !== TAG.typedef && !QUALIFIERS[entry.tag]) return entry;
    entry = described ?? entry.reference(AT.type);
  }
  return undefined;
}

function baseType(name: string, encoding: number | undefined, size: number | undefined): DataType {
  if (size === 0) return { kind: 'record', name, definedName: name, size, members: () => [] };
  const isLongDouble = /long double|_Float64x|__float80/.test(name);
  switch (encoding) {
    case ATE.boolean:
      return { kind: 'boolean', name, size };
    case ATE.float:
      return { kind: 'float', name, size, isLongDouble };
    case ATE.complex_float: {
      const half = (size ?? 0) / 2;
      // Clang calls each of them `complex`, so the widest has no known format.
      const part: DataType = {
        kind: half > 8 && !isLongDouble ? 'opaque' : 'float',
        name: 'float',
        size: half,
        isLongDouble,
      };
      const members = ['real', 'imaginary'].map((each, index) => ({
        name: each,
        offset: index * half,
        type: () => part,
      }));
      return Number.isInteger(half)
        ? { kind: 'record', name, definedName: name, size, members: () => members }
        : VOID;
    }
    case ATE.signed:
    case ATE.unsigned:
      return {
        kind: /^(?:wchar|char\d+)_t$/.test(name) ? 'character' : 'integer',
        name,
        size,
        signed: encoding === ATE.signed,
      };
    case ATE.signed_char:
    case ATE.unsigned_char:
    case ATE.UTF:
      return { kind: 'character', name, size, signed: encoding === ATE.signed_char };
    default:
      return { kind: 'opaque', name, size };
  }
}
