// How attribute values are stored. What they mean is up to the unit that holds them.
import type { ByteReader } from '../../io/byte-reader';
import { FormatError } from '../../io/errors';
import { hex } from '../../model/hex';
import { FORM } from './constants';

export interface Encoding {
  readonly version: number;
  readonly addressSize: number;
  /** 8 in 64-bit DWARF, otherwise 4. */
  readonly offsetSize: number;
}

export interface Attribute {
  readonly form: number;
  /** Eight-byte constants, signatures and numbers past 2^53 are bigints; blocks and expressions are bytes. */
  readonly value: number | bigint | string | Uint8Array;
}

const sized = (size: number, ...forms: number[]): [number, number][] => forms.map((form) => [form, size]);
const FIXED_SIZES = new Map([
  ...sized(0, FORM.flag_present, FORM.implicit_const),
  ...sized(1, FORM.data1, FORM.flag, FORM.ref1, FORM.strx1, FORM.addrx1),
  ...sized(2, FORM.data2, FORM.ref2, FORM.strx2, FORM.addrx2),
  ...sized(3, FORM.strx3, FORM.addrx3),
  ...sized(4, FORM.data4, FORM.ref4, FORM.ref_sup4, FORM.strx4, FORM.addrx4),
  ...sized(8, FORM.data8, FORM.ref8, FORM.ref_sig8, FORM.ref_sup8),
  ...sized(16, FORM.data16),
]);

/** Undefined for a form whose values differ in size. */
export function fixedSizeOf(form: number, encoding: Encoding): number | undefined {
  switch (form) {
    case FORM.addr:
      return encoding.addressSize;
    case FORM.ref_addr:
      return encoding.version === 2 ? encoding.addressSize : encoding.offsetSize;
    case FORM.strp:
    case FORM.line_strp:
    case FORM.sec_offset:
    case FORM.strp_sup:
    case FORM.GNU_ref_alt:
    case FORM.GNU_strp_alt:
      return encoding.offsetSize;
    default:
      return FIXED_SIZES.get(form);
  }
}

/** Exact up to 2^53. */
export function readUnsigned(reader: ByteReader, size: number): number {
  if (size === 4) return reader.u32();
  if (size === 8) return reader.u64Number();
  let value = 0;
  for (let at = 0; at < size; at++) value += reader.u8() * 256 ** at;
  return value;
}

/** Exact over 128 bits, which the reader's own is not. */
export function readLeb128(reader: ByteReader, isSigned: boolean): bigint {
  let value = 0n;
  for (let bits = 0; ;) {
    const byte = reader.u8();
    value |= BigInt(byte & 0x7f) << BigInt(bits);
    bits = Math.min(bits + 7, 133);
    if (byte < 0x80) return isSigned ? BigInt.asIntN(bits, value) : value;
  }
}

/** A LEB128 as a number where that is exact. */
export function readConstant(reader: ByteReader, isSigned: boolean): number | bigint {
  const { position } = reader;
  const value = isSigned ? reader.sleb128() : reader.uleb128();
  return Number.isSafeInteger(value) ? value : readLeb128(reader.seek(position), isSigned);
}

/** The length that opens a unit or table, which also tells 32-bit from 64-bit DWARF. */
export function readInitialLength(reader: ByteReader): { length: number; offsetSize: number } {
  const length = reader.u32();
  return length === 0xffffffff ? { length: reader.u64Number(), offsetSize: 8 } : { length, offsetSize: 4 };
}

export function readAttribute(reader: ByteReader, declaredForm: number, encoding: Encoding): Attribute {
  let form = declaredForm;
  while (form === FORM.indirect) form = reader.uleb128();
  return { form, value: readValue(reader, form, encoding) };
}

/** Steps over a value of a form that has no fixed size. */
export function skipValue(reader: ByteReader, form: number, encoding: Encoding): void {
  if (form === FORM.exprloc) reader.skip(reader.uleb128());
  else if (form === FORM.string) while (reader.u8() !== 0);
  else if (form === FORM.indirect) readAttribute(reader, form, encoding);
  else readValue(reader, form, encoding);
}

function readValue(reader: ByteReader, form: number, encoding: Encoding): Attribute['value'] {
  switch (form) {
    case FORM.udata:
      return readConstant(reader, false);
    case FORM.ref_udata:
    case FORM.strx:
    case FORM.addrx:
    case FORM.loclistx:
    case FORM.rnglistx:
    case FORM.GNU_addr_index:
    case FORM.GNU_str_index:
      return reader.uleb128();
    case FORM.sdata:
      return readConstant(reader, true);
    case FORM.string:
      return reader.cString();
    case FORM.block:
    case FORM.exprloc:
      return reader.bytes(reader.uleb128());
    case FORM.block1:
      return reader.bytes(reader.u8());
    case FORM.block2:
      return reader.bytes(reader.u16());
    case FORM.block4:
      return reader.bytes(reader.u32());
    case FORM.data8:
    case FORM.ref_sig8:
      return reader.u64();
    case FORM.data16:
      return reader.bytes(16);
    case FORM.flag_present:
      return 1;
  }
  const size = fixedSizeOf(form, encoding);
  if (size === undefined) throw new FormatError(`${reader.what} uses the unknown DWARF form ${hex(form)}`);
  return readUnsigned(reader, size);
}
