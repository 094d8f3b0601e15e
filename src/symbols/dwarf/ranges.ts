// The code that an entry covers: `low_pc` with `high_pc`, or a list in `.debug_ranges` or `.debug_rnglists`.
import type { ByteReader } from '../../io/byte-reader';
import { FormatError } from '../../io/errors';
import { parseOpenEnded } from '../../io/paged-source';
import { AT, FORM } from './constants';
import type { DwarfFile } from './dwarf-file';
import type { Entry } from './entry';
import { readUnsigned, type Attribute } from './forms';
import type { Range } from './range-index';
import type { Unit } from './unit';

const RLE = {
  end_of_list: 0,
  base_addressx: 1,
  startx_endx: 2,
  startx_length: 3,
  offset_pair: 4,
  base_address: 5,
  start_end: 6,
  start_length: 7,
} as const;

/** Without the ranges of code that the linker discarded. */
export function rangesOf(entry: Entry): Range[] {
  const { file, header } = entry.unit;
  const ranges = declaredRanges(entry).filter((range) => isLinked(range, file, header.addressSize));
  if (file.options.hasThumbBit) for (const range of ranges) range.start -= range.start % 2;
  return ranges;
}

/** Linkers move the code that they discard to address 0, 1, -1 or -2. */
export function isLinked({ start, end }: Range, file: DwarfFile, addressSize: number): boolean {
  const tombstone = addressSize === 4 ? 0xfffffffe : Number.MAX_SAFE_INTEGER;
  return start >= file.options.lowestCodeAddress && start < tombstone && end > start;
}

function declaredRanges(entry: Entry): Range[] {
  const { unit } = entry;
  const list = entry.attribute(AT.ranges);
  if (list) return unit.header.version === 5 ? readRangeList(unit, list) : readOldRangeList(unit, list);
  const start = entry.address(AT.low_pc);
  const high = entry.attribute(AT.high_pc);
  if (start === undefined || !high) return [];
  return [{ start, end: unit.addressOf(high) ?? start + Number(high.value) }];
}

export function baseAddress(unit: Unit): number {
  return unit.linked.root.address(AT.low_pc) ?? 0;
}

function readOldRangeList(unit: Unit, list: Attribute): Range[] {
  const { addressSize } = unit.header;
  const offset = Number(list.value) + (unit.file.skeleton?.root.number(AT.GNU_ranges_base) ?? 0);
  const selectsBase = 256 ** addressSize - 1;
  return parseOpenEnded(
    unit.linked.file.section('ranges'),
    offset,
    'a list in .debug_ranges',
    256,
    (reader) => {
      const ranges: Range[] = [];
      for (let base = baseAddress(unit); ;) {
        const start = readUnsigned(reader, addressSize);
        const end = readUnsigned(reader, addressSize);
        if (start === 0 && end === 0) return ranges;
        if (start === selectsBase) base = end;
        else ranges.push({ start: base + start, end: base + end });
      }
    },
  );
}

/** Where a list starts in its section. The attribute gives that, or an index into the unit's table of lists. */
export function listOffset(unit: Unit, { form, value }: Attribute, section: 'rnglists' | 'loclists'): number {
  if (form !== FORM.rnglistx && form !== FORM.loclistx) return Number(value);
  const { offsetSize } = unit.header;
  const table = unit.root.number(AT[`${section}_base`]) ?? (offsetSize === 4 ? 12 : 20);
  return table + unit.wordAt(section, table + Number(value) * offsetSize, offsetSize);
}

function readRangeList(unit: Unit, list: Attribute): Range[] {
  const offset = listOffset(unit, list, 'rnglists');
  return parseOpenEnded(unit.file.section('rnglists'), offset, 'a list in .debug_rnglists', 256, (reader) =>
    readRangeEntries(reader, unit),
  );
}

function readRangeEntries(reader: ByteReader, unit: Unit): Range[] {
  const direct = (): number => readUnsigned(reader, unit.header.addressSize);
  const indexed = (): number => unit.indexedAddress(reader.uleb128());
  const ranges: Range[] = [];
  for (let base = baseAddress(unit); ;) {
    const kind = reader.u8();
    switch (kind) {
      case RLE.end_of_list:
        return ranges;
      case RLE.base_addressx:
      case RLE.base_address:
        base = kind === RLE.base_address ? direct() : indexed();
        // Offsets from discarded code could otherwise reach into live code.
        if (base < unit.file.options.lowestCodeAddress) base = -Infinity;
        break;
      case RLE.offset_pair:
        ranges.push({ start: base + reader.uleb128(), end: base + reader.uleb128() });
        break;
      case RLE.startx_endx:
        ranges.push({ start: indexed(), end: indexed() });
        break;
      case RLE.start_end:
        ranges.push({ start: direct(), end: direct() });
        break;
      case RLE.startx_length:
      case RLE.start_length: {
        const start = kind === RLE.start_length ? direct() : indexed();
        ranges.push({ start, end: start + reader.uleb128() });
        break;
      }
      default:
        throw new FormatError(`${reader.what} has an entry of the unknown kind ${kind}`);
    }
  }
}
