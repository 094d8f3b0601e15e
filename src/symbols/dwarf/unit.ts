import { ByteReader } from '../../io/byte-reader';
import { FormatError } from '../../io/errors';
import { parseOpenEnded, readStringAt } from '../../io/paged-source';
import { hex } from '../../model/hex';
import { readAbbreviations, skipAttributes, type Abbreviation } from './abbreviations';
import { AT, FORM } from './constants';
import type { DwarfFile, SectionName } from './dwarf-file';
import { Entry } from './entry';
import { readUnsigned, type Attribute } from './forms';
import type { UnitHeader } from './unit-header';

const WINDOW_BYTES = 8 * 1024;
/** Nearly every entry is shorter, so one that starts this far from a window's end fits in it. */
const USUAL_ENTRY_BYTES = 256;

/** One unit of `.debug_info`: reads its entries by offset, and resolves their strings, addresses and references. */
export class Unit {
  readonly root: Entry;
  private readonly abbreviations: Map<number, Abbreviation>;
  private readonly what: string;
  private window: ByteReader;
  private windowStart = 0;

  constructor(
    readonly file: DwarfFile,
    readonly header: UnitHeader,
  ) {
    this.what = `the DWARF unit at ${hex(header.offset)}`;
    this.window = new ByteReader(new Uint8Array(), this.what);
    this.abbreviations = parseOpenEnded(
      file.section('abbrev'),
      header.abbreviationsOffset,
      `the abbreviation table of ${this.what}`,
      32 * 1024,
      (reader) => readAbbreviations(reader, header),
    );
    const root = this.entryAt(header.rootOffset);
    if (!root) throw new FormatError(`${this.what} is empty`);
    this.root = root;
  }

  /** The unit in the executable: for a split unit its skeleton, which has the addresses and the line table. */
  get linked(): Unit {
    return this.file.skeleton ?? this;
  }

  get splitId(): bigint | undefined {
    const id = this.header.splitId ?? this.root.attribute(AT.GNU_dwo_id)?.value;
    return typeof id === 'bigint' ? id : undefined;
  }

  abbreviation(code: number): Abbreviation {
    const abbreviation = this.abbreviations.get(code);
    if (!abbreviation) throw new FormatError(`${this.what} uses the undefined abbreviation ${code}`);
    return abbreviation;
  }

  /** A reader over the whole unit, whose positions count from the unit's start. Later entries come from it too. */
  readWhole(): ByteReader {
    const { offset, end } = this.header;
    if (this.window.data.length < end - offset) this.moveWindow(offset, end - offset);
    return new ByteReader(this.window.data, this.what);
  }

  /** Undefined for the null entry that ends a list of children. */
  entryAt(offset: number): Entry | undefined {
    const { rootOffset, end } = this.header;
    if (!(offset >= rootOffset && offset < end)) {
      throw new FormatError(`${this.what} refers to ${hex(offset)}, which lies outside it`);
    }
    const windowEnd = this.windowStart + this.window.data.length;
    if (offset < this.windowStart || Math.min(offset + USUAL_ENTRY_BYTES, end) > windowEnd) {
      this.moveWindow(offset, WINDOW_BYTES);
    }
    try {
      return this.parseEntry(offset);
    } catch {
      this.readWhole();
      return this.parseEntry(offset);
    }
  }

  stringOf({ form, value }: Attribute): string | undefined {
    if (typeof value !== 'number') return typeof value === 'string' ? value : undefined;
    switch (form) {
      case FORM.strp:
        return stringIn(this.file, 'str', value);
      case FORM.line_strp:
        return stringIn(this.file, 'line_str', value);
      case FORM.strp_sup:
      case FORM.GNU_strp_alt: {
        const supplement = this.file.supplement();
        return supplement && stringIn(supplement, 'str', value);
      }
      case FORM.strx:
      case FORM.strx1:
      case FORM.strx2:
      case FORM.strx3:
      case FORM.strx4:
      case FORM.GNU_str_index: {
        const { version, offsetSize } = this.header;
        // A split unit names no base: its offsets follow the table's header, which DWARF 4 does not have.
        const base = this.root.number(AT.str_offsets_base) ?? (version === 5 ? 2 * offsetSize : 0);
        return stringIn(this.file, 'str', this.wordAt('str_offsets', base + value * offsetSize, offsetSize));
      }
      default:
        return undefined;
    }
  }

  /** Undefined where the attribute is not an address, as a `high_pc` that gives a length. */
  addressOf({ form, value }: Attribute): number | undefined {
    if (typeof value !== 'number') return undefined;
    if (form === FORM.addr) return value;
    const isIndex =
      form === FORM.addrx || form === FORM.GNU_addr_index || (form >= FORM.addrx1 && form <= FORM.addrx4);
    return isIndex ? this.indexedAddress(value) : undefined;
  }

  indexedAddress(index: number): number {
    const { linked } = this;
    const { addressSize } = this.header;
    const base = linked.root.number(AT.addr_base) ?? linked.root.number(AT.GNU_addr_base) ?? 0;
    return linked.wordAt('addr', base + index * addressSize, addressSize);
  }

  /** Undefined where the target is in a file that was not found. */
  entryOf({ form, value }: Attribute): Entry | undefined {
    if (form === FORM.ref_sig8 && typeof value === 'bigint') return this.file.typeWithSignature(value);
    if (typeof value !== 'number') return undefined;
    if (form >= FORM.ref1 && form <= FORM.ref_udata) return this.entryAt(this.header.offset + value);
    if (form === FORM.ref_addr) return this.file.entryAt(value);
    const isSupplementary = form === FORM.GNU_ref_alt || form === FORM.ref_sup4 || form === FORM.ref_sup8;
    return isSupplementary ? this.file.supplement()?.entryAt(value) : undefined;
  }

  wordAt(section: SectionName, offset: number, size: number): number {
    return readUnsigned(ByteReader.at(this.file.section(section), offset, size, `.debug_${section}`), size);
  }

  private moveWindow(offset: number, wanted: number): void {
    const length = Math.min(wanted, this.header.end - offset);
    this.window = ByteReader.at(this.file.section('info'), offset, length, this.what);
    this.windowStart = offset;
  }

  private parseEntry(offset: number): Entry | undefined {
    const reader = this.window.seek(offset - this.windowStart);
    const code = reader.uleb128();
    if (code === 0) return undefined;
    const abbreviation = this.abbreviation(code);
    const valuesPosition = reader.position;
    skipAttributes(reader, abbreviation, this.header);
    return new Entry(this, offset, this.windowStart + reader.position, abbreviation, reader, valuesPosition);
  }
}

function stringIn(file: DwarfFile, section: SectionName, offset: number): string {
  return readStringAt(file.section(section), offset, `a string of .debug_${section}`);
}
