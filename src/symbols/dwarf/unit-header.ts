import { ByteReader } from '../../io/byte-reader';
import type { ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { hex } from '../../model/hex';
import { UNIT_TYPE } from './constants';
import { readInitialLength, readUnsigned, type Encoding } from './forms';

const LONGEST_HEADER = 40;

/** Offsets count from the start of `.debug_info`. */
export interface UnitHeader extends Encoding {
  readonly offset: number;
  readonly end: number;
  readonly type: number;
  readonly abbreviationsOffset: number;
  readonly rootOffset: number;
  /** What ties a DWARF 5 skeleton to its split unit. */
  readonly splitId: bigint | undefined;
  /** The one type that a type unit describes. */
  readonly described: { signature: bigint; offset: number } | undefined;
}

export function unitEnd(info: ByteSource, offset: number): number {
  const reader = new ByteReader(info.read(offset, 12), 'the length of a DWARF unit');
  return readInitialLength(reader).length + offset + reader.position;
}

/** Before DWARF 5, only the section tells a unit's type. */
export function readUnitHeader(
  info: ByteSource,
  offset: number,
  oldType: number = UNIT_TYPE.compile,
): UnitHeader {
  const what = `the DWARF unit at ${hex(offset)}`;
  const reader = new ByteReader(info.read(offset, LONGEST_HEADER), what);
  const { length, offsetSize } = readInitialLength(reader);
  const end = offset + reader.position + length;
  if (end > info.size) throw new FormatError(`${what} is cut off`);
  const version = reader.u16();
  if (version < 2 || version > 5) throw new FormatError(`${what} has the unknown version ${version}`);

  const type = version === 5 ? reader.u8() : oldType;
  let addressSize = version === 5 ? reader.u8() : 0;
  const abbreviationsOffset = readUnsigned(reader, offsetSize);
  if (version < 5) addressSize = reader.u8();
  if (addressSize !== 4 && addressSize !== 8)
    throw new FormatError(`${what} has ${addressSize}-byte addresses`);
  const splitId = type === UNIT_TYPE.skeleton || type === UNIT_TYPE.split_compile ? reader.u64() : undefined;
  const isTypeUnit = type === UNIT_TYPE.type || type === UNIT_TYPE.split_type;
  const described = isTypeUnit
    ? { signature: reader.u64(), offset: offset + readUnsigned(reader, offsetSize) }
    : undefined;
  const rootOffset = offset + reader.position;
  return {
    offset,
    end,
    version,
    type,
    addressSize,
    offsetSize,
    abbreviationsOffset,
    rootOffset,
    splitId,
    described,
  };
}
