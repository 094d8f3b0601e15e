// The kinds of type and id records, and the record that classes, structs, unions and enums share.
import { readNumericLeaf, type CodeViewRecord } from './records';

export const LF = {
  MODIFIER: 0x1001,
  POINTER: 0x1002,
  PROCEDURE: 0x1008,
  MFUNCTION: 0x1009,
  ARGLIST: 0x1201,
  FIELDLIST: 0x1203,
  BITFIELD: 0x1205,
  ARRAY: 0x1503,
  CLASS: 0x1504,
  STRUCTURE: 0x1505,
  UNION: 0x1506,
  ENUM: 0x1507,
  INTERFACE: 0x1519,
  FUNC_ID: 0x1601,
  MFUNC_ID: 0x1602,
  SUBSTR_LIST: 0x1604,
  STRING_ID: 0x1605,
  CLASS2: 0x1608,
  STRUCTURE2: 0x1609,
  UNION2: 0x160a,
  INTERFACE2: 0x160b,
} as const;

const PROPERTY = { FORWARD_REFERENCE: 0x80, SCOPED: 0x100, HAS_UNIQUE_NAME: 0x200 } as const;

export interface Tag {
  name: string;
  /** The mangled name, which tells apart types of one name in different functions or unnamed namespaces. */
  uniqueName: string | undefined;
  /** The bytes of the name under which the hash table lists the definition. */
  hashedName: Uint8Array;
  isForwardReference: boolean;
  /** The index of its field list. */
  fields: number;
  /** Of a record. */
  size?: number;
  /** Of an enum. */
  underlyingType?: number;
}

export function readTag(record: CodeViewRecord | undefined): Tag | undefined {
  const head = record && readTagHead(record);
  if (!head) return undefined;
  const { properties, ...shape } = head;
  const { body } = record;
  const nameAt = body.position;
  const name = body.cString();
  const uniqueNameAt = body.position;
  const uniqueName = properties & PROPERTY.HAS_UNIQUE_NAME ? body.cString() : undefined;
  const hashedName =
    properties & PROPERTY.SCOPED && uniqueName
      ? body.data.subarray(uniqueNameAt, body.position - 1)
      : body.data.subarray(nameAt, uniqueNameAt - 1);
  const isForwardReference = (properties & PROPERTY.FORWARD_REFERENCE) !== 0;
  return { ...shape, name, uniqueName, hashedName, isForwardReference };
}

type TagHead = Pick<Tag, 'fields' | 'size' | 'underlyingType'> & { properties: number };

function readTagHead({ kind, body }: CodeViewRecord): TagHead | undefined {
  const sizeAfter = (skipped: number): number => Number(readNumericLeaf(body.skip(skipped)));
  const sizeAfterCount = (skipped: number): number => {
    readNumericLeaf(body.skip(skipped));
    return sizeAfter(0);
  };
  switch (kind) {
    case LF.CLASS:
    case LF.STRUCTURE:
    case LF.INTERFACE:
      return { properties: body.skip(2).u16(), fields: body.u32(), size: sizeAfter(8) };
    case LF.UNION:
      return { properties: body.skip(2).u16(), fields: body.u32(), size: sizeAfter(0) };
    case LF.CLASS2:
    case LF.STRUCTURE2:
    case LF.INTERFACE2:
      return { properties: body.u32(), fields: body.u32(), size: sizeAfterCount(8) };
    case LF.UNION2:
      return { properties: body.u32(), fields: body.u32(), size: sizeAfterCount(0) };
    case LF.ENUM:
      return { properties: body.skip(2).u16(), underlyingType: body.u32(), fields: body.u32() };
    default:
      return undefined;
  }
}
