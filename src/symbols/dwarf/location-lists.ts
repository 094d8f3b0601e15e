// The expression that holds at an address: an attribute's only one, or one from `.debug_loc` or `.debug_loclists`.
import type { ByteReader } from '../../io/byte-reader';
import { FormatError } from '../../io/errors';
import { parseOpenEnded } from '../../io/paged-source';
import type { Entry } from './entry';
import { readUnsigned } from './forms';
import { baseAddress, listOffset } from './ranges';
import type { Unit } from './unit';

const LLE = {
  end_of_list: 0,
  base_addressx: 1,
  startx_endx: 2,
  startx_length: 3,
  offset_pair: 4,
  default_location: 5,
  base_address: 6,
  start_end: 7,
  start_length: 8,
  GNU_view_pair: 9,
} as const;

const NOWHERE = new Uint8Array();

/** Empty where the value is nowhere. */
export function expressionAt(entry: Entry, name: number, address: number): Uint8Array {
  const attribute = entry.attribute(name);
  if (!attribute) return NOWHERE;
  if (attribute.value instanceof Uint8Array) return attribute.value;
  const { unit } = entry;
  const section = unit.header.version === 5 ? 'loclists' : 'loc';
  const search = section === 'loclists' || unit.file.skeleton ? searchList : searchOldList;
  const offset = listOffset(unit, attribute, 'loclists');
  return parseOpenEnded(unit.file.section(section), offset, `a list in .debug_${section}`, 512, (reader) =>
    search(reader, unit, address),
  );
}

function searchOldList(reader: ByteReader, unit: Unit, address: number): Uint8Array {
  const { addressSize } = unit.header;
  for (let base = baseAddress(unit); ;) {
    const [start, end] = [readUnsigned(reader, addressSize), readUnsigned(reader, addressSize)];
    if (start === 0 && end === 0) return NOWHERE;
    if (start === 256 ** addressSize - 1) {
      base = end;
      continue;
    }
    const expression = reader.bytes(reader.u16());
    if (base + start <= address && address < base + end) return expression;
  }
}

/** Split DWARF 4 has the first kinds of DWARF 5's entries, with lengths of a fixed size. */
function searchList(reader: ByteReader, unit: Unit, address: number): Uint8Array {
  const isOld = unit.header.version < 5;
  const direct = (): number => readUnsigned(reader, unit.header.addressSize);
  const indexed = (): number => unit.indexedAddress(reader.uleb128());
  const expression = (): Uint8Array => reader.bytes(isOld ? reader.u16() : reader.uleb128());
  let fallback: Uint8Array = NOWHERE;
  for (let base = baseAddress(unit); ;) {
    const kind = reader.u8();
    let start, end;
    switch (kind) {
      case LLE.end_of_list:
        return fallback;
      case LLE.base_addressx:
      case LLE.base_address:
        base = kind === LLE.base_address ? direct() : indexed();
        continue;
      case LLE.default_location:
        fallback = expression();
        continue;
      case LLE.GNU_view_pair:
        reader.uleb128();
        reader.uleb128();
        continue;
      case LLE.offset_pair:
        [start, end] = [base + reader.uleb128(), base + reader.uleb128()];
        break;
      case LLE.startx_endx:
        [start, end] = [indexed(), indexed()];
        break;
      case LLE.start_end:
        [start, end] = [direct(), direct()];
        break;
      case LLE.startx_length:
      case LLE.start_length:
        start = kind === LLE.start_length ? direct() : indexed();
        end = start + (isOld ? reader.u32() : reader.uleb128());
        break;
      default:
        throw new FormatError(`${reader.what} has an entry of the unknown kind ${kind}`);
    }
    const found = expression();
    if (start <= address && address < end) return found;
  }
}
