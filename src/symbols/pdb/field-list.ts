// The bases, data members and enumerators of a type. Entries have no length, so each kind must be known.
import type { ByteReader } from '../../io/byte-reader';
import { FormatError } from '../../io/errors';
import { readNumericLeaf } from './records';
import { LF } from './type-records';
import type { TypeStream } from './type-stream';

const FIELD = {
  BCLASS: 0x1400,
  VBCLASS: 0x1401,
  IVBCLASS: 0x1402,
  INDEX: 0x1404,
  VFUNCTAB: 0x1409,
  FRIENDCLS: 0x140a,
  VFUNCOFF: 0x140c,
  ENUMERATE: 0x1502,
  FRIENDFCN: 0x150c,
  MEMBER: 0x150d,
  STMEMBER: 0x150e,
  METHOD: 0x150f,
  NESTTYPE: 0x1510,
  ONEMETHOD: 0x1511,
  NESTTYPEEX: 0x1512,
  BINTERFACE: 0x151a,
} as const;

const FIRST_PADDING = 0xf0;
/** The kinds of method that start a slot of the vtable, and then give its offset. */
const INTRODUCING_METHODS = [4, 6];

export type Field =
  | { kind: 'base'; type: number; offset: number | undefined }
  | { kind: 'member'; type: number; offset: number; name: string }
  | { kind: 'enumerator'; value: bigint; name: string };

export function readFields(types: TypeStream, list: number): Field[] {
  const fields: Field[] = [];
  // A long list goes on in further records. Being a set, this ends where they form a ring.
  const parts = new Set([list]);
  for (const part of parts) {
    const record = types.record(part);
    if (record?.kind !== LF.FIELDLIST) break;
    const { body } = record;
    while (body.remaining > 0) {
      if ((body.data[body.position] ?? 0) >= FIRST_PADDING) {
        body.skip(1);
        continue;
      }
      const [kind, attributes] = [body.u16(), body.u16()];
      if (kind === FIELD.INDEX) parts.add(body.u32());
      else fields.push(...readField(kind, attributes, body));
    }
  }
  return fields;
}

function readField(kind: number, attributes: number, body: ByteReader): Field[] {
  if (kind === FIELD.ENUMERATE)
    return [{ kind: 'enumerator', value: readNumericLeaf(body), name: body.cString() }];
  const type = body.u32();
  switch (kind) {
    case FIELD.MEMBER:
      return [{ kind: 'member', type, offset: Number(readNumericLeaf(body)), name: body.cString() }];
    case FIELD.BCLASS:
    case FIELD.BINTERFACE:
      return [{ kind: 'base', type, offset: Number(readNumericLeaf(body)) }];
    case FIELD.VBCLASS:
    case FIELD.IVBCLASS:
      readNumericLeaf(body.skip(4));
      readNumericLeaf(body);
      return kind === FIELD.VBCLASS ? [{ kind: 'base', type, offset: undefined }] : [];
    case FIELD.VFUNCOFF:
      body.skip(4);
      return [];
    case FIELD.VFUNCTAB:
    case FIELD.FRIENDCLS:
      return [];
    case FIELD.ONEMETHOD:
      body.skip(INTRODUCING_METHODS.includes((attributes >> 2) & 7) ? 4 : 0).cString();
      return [];
    case FIELD.FRIENDFCN:
    case FIELD.STMEMBER:
    case FIELD.METHOD:
    case FIELD.NESTTYPE:
    case FIELD.NESTTYPEEX:
      body.cString();
      return [];
    default:
      throw new FormatError(`a type has a field of the unknown kind ${kind}`);
  }
}
