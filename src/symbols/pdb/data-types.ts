// Type records as the types of variables. Members and the targets of pointers are read when they are asked for.
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { RecentlyUsed } from '../../io/recently-used';
import type { DataType, Enumerator, Member } from '../variables';
import { builtinType, isBuiltin, T_VOID } from './builtin-types';
import { definitionOf } from './definitions';
import { readFields, type Field } from './field-list';
import { readNumericLeaf, type CodeViewRecord } from './records';
import { POINTER_MODES, readSignature, typeName } from './type-names';
import { LF, readTag, type Tag } from './type-records';
import type { TypeStream } from './type-stream';

const TYPES_KEPT = 4096;

export class DataTypes {
  private readonly shapes = new RecentlyUsed<number, DataType>(TYPES_KEPT);

  constructor(
    private readonly types: TypeStream,
    private readonly pointerSize: number,
    private readonly isIncremental: boolean,
  ) {}

  at(index: number): DataType {
    const name = typeName(this.types, index, (array) => {
      const shape = this.shapeOf(array);
      return shape.kind === 'array' ? shape.count : undefined;
    });
    return { ...this.shapeOf(index), name };
  }

  /** As `SymbolTable.typeNamed`. */
  named(name: string): DataType | undefined {
    const hashedName = new TextEncoder().encode(name);
    const reference = {
      name,
      hashedName,
      uniqueName: undefined,
      isForwardReference: true,
      fields: 0,
      size: 0,
      index: 0,
    };
    const type = this.tagged(reference, 0);
    return type.size === undefined ? undefined : { ...type, name };
  }

  /** Of the function type at `index`, with `this`. */
  argumentCount(index: number): number {
    const signature = readSignature(this.types, this.types.record(index));
    return signature ? signature.parameters.filter(Boolean).length + Number(signature.hasThis) : 0;
  }

  /** The type without its name. */
  private shapeOf(index: number, depth = 0): DataType {
    if (isBuiltin(index)) return builtinType(index, this.pointerSize);
    if (depth > LIMITS.nesting) throw new FormatError(`types are nested more than ${LIMITS.nesting} deep`);
    return this.shapes.obtain(index, () => this.readShape(index, depth + 1));
  }

  private readShape(index: number, depth: number): DataType {
    const record = this.types.record(index);
    switch (record?.kind) {
      case LF.MODIFIER:
        return this.shapeOf(record.body.u32(), depth);
      case LF.POINTER:
        return this.pointer(record);
      case LF.ARRAY: {
        const [element, size] = [record.body.u32(), Number(readNumericLeaf(record.body.skip(4)))];
        const elementSize = this.shapeOf(element, depth).size;
        const count = size > 0 && elementSize ? Math.floor(size / elementSize) : undefined;
        return { kind: 'array', name: '', size, count, element: () => this.at(element) };
      }
      case LF.PROCEDURE:
      case LF.MFUNCTION:
        return { kind: 'function', name: '' };
      default: {
        const tag = readTag(record);
        return tag ? this.tagged({ ...tag, index }, depth) : { kind: 'opaque', name: '' };
      }
    }
  }

  private pointer({ body }: CodeViewRecord): DataType {
    const [target, attributes] = [body.u32(), body.u32()];
    const mark = POINTER_MODES[(attributes >> 5) & 7];
    const size = (attributes >> 13) & 0x3f || this.pointerSize;
    if (mark === undefined || mark === '::*') return { kind: 'opaque', name: '', size };
    const isVoid = (): boolean => this.shapeOf(target).name === builtinType(T_VOID, 0).name;
    const kind = mark === '*' ? 'pointer' : 'reference';
    return { kind, name: '', size, target: () => (isVoid() ? undefined : this.at(target)) };
  }

  private tagged(named: Tag & { index: number }, depth: number): DataType {
    const tag = named.isForwardReference ? definitionOf(this.types, named, this.isIncremental) : named;
    let known: Field[] | undefined;
    const fields = (): Field[] => (known ??= tag ? readFields(this.types, tag.fields) : []);
    const underlyingType = (tag ?? named).underlyingType;
    if (underlyingType === undefined) {
      const members = (): Member[] => fields().flatMap((field) => this.member(field) ?? []);
      return { kind: 'record', name: '', definedName: named.name, size: tag?.size, members };
    }
    const underlying = this.shapeOf(underlyingType, depth);
    const { size } = underlying;
    const signed = 'signed' in underlying && underlying.signed;
    // Compilers write a negative value as signed or as unsigned, whatever the enum is.
    const fit = (value: bigint): bigint =>
      signed ? BigInt.asIntN((size ?? 0) * 8, value) : BigInt.asUintN((size ?? 0) * 8, value);
    const enumerators = (): Enumerator[] =>
      fields().flatMap((field) =>
        field.kind === 'enumerator' ? { name: field.name, value: fit(field.value) } : [],
      );
    return { kind: 'enum', name: '', size, signed, enumerators };
  }

  private member(field: Field): Member | undefined {
    if (field.kind === 'enumerator') return undefined;
    const record = this.types.record(field.type);
    const type = (): DataType => this.at(field.type);
    if (field.kind === 'base')
      return { name: readTag(record)?.name ?? '?', isBase: true, offset: field.offset, type };
    if (record?.kind !== LF.BITFIELD) return { name: field.name, offset: field.offset, type };
    const [unit, size, position] = [record.body.u32(), record.body.u8(), record.body.u8()];
    const bits = { offset: position & 7, size };
    return { name: field.name, offset: field.offset + (position >> 3), bits, type: () => this.at(unit) };
  }
}
