import { sourceOfBytes, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { NO_CACHE, type IndexCache } from '../../io/index-cache';
import { pagedSource } from '../../io/paged-source';
import { RecentlyUsed } from '../../io/recently-used';
import { lastAtMost } from '../../io/sorted';
import { hex } from '../../model/hex';
import { UNIT_TYPE } from './constants';
import type { Entry } from './entry';
import { WORTH_CACHING_BYTES } from './range-index';
import { Unit } from './unit';
import { readUnitHeader, unitEnd, type UnitHeader } from './unit-header';

/** A section's name without `.debug_`. */
export type SectionName =
  | 'abbrev'
  | 'addr'
  | 'aranges'
  | 'cu_index'
  | 'info'
  | 'line'
  | 'line_str'
  | 'loc'
  | 'loclists'
  | 'ranges'
  | 'rnglists'
  | 'str'
  | 'str_offsets'
  | 'types';

/** Gives the unpacked bytes of a section, however the container names and stores it. */
export type DwarfSections = (name: SectionName) => ByteSource | undefined;

export interface DwarfFileOptions {
  sections: DwarfSections;
  cache: IndexCache;
  /** No code lies below. Linkers leave the functions that they discard at or near address 0. */
  lowestCodeAddress: number;
  /** The lowest bit of an address may mark Thumb code. */
  hasThumbBit?: boolean;
  /** The file into which dwz moved what several files share. */
  findSupplement?: () => DwarfSections | undefined;
}

const KEPT_UNIT_BYTES = 64 * 1024 * 1024;
const UNIT_OVERHEAD_BYTES = 64 * 1024;

/** The DWARF sections of one file, and its units by offset. */
export class DwarfFile {
  private readonly sections = new Map<SectionName, ByteSource>();
  private readonly units = new RecentlyUsed<number, Unit>(
    KEPT_UNIT_BYTES,
    ({ header }) => header.end - header.offset + UNIT_OVERHEAD_BYTES,
  );
  /** Where units start, as far as they have been followed; the last is the end of the last known unit. */
  private starts: number[] | undefined;
  private types: Map<bigint, { file: DwarfFile; offset: number }> | undefined;
  private supplementFile: { found: DwarfFile | undefined } | undefined;

  constructor(
    readonly options: DwarfFileOptions,
    /** For the sections of a `.dwo`, the unit in the executable that they belong to. */
    readonly skeleton?: Unit,
    /** Where `info` stands for DWARF 4's `.debug_types`, the file with the real one. */
    private readonly owner?: DwarfFile,
  ) {}

  /** Empty where the file has none. */
  section(name: SectionName): ByteSource {
    let section = this.sections.get(name);
    if (!section) {
      section = pagedSource(this.options.sections(name) ?? sourceOfBytes(name, new Uint8Array()));
      this.sections.set(name, section);
    }
    return section;
  }

  supplement(): DwarfFile | undefined {
    if (!this.supplementFile) {
      const sections = this.options.findSupplement?.();
      const found = sections && new DwarfFile({ ...this.options, sections, findSupplement: undefined });
      this.supplementFile = { found };
    }
    return this.supplementFile.found;
  }

  /** An index that takes reading `cost` bytes to build. */
  index(kind: string, cost: number, build: () => Float64Array[]): Float64Array[] {
    return this.cacheFor(cost).columns(this.cacheKey(kind), build);
  }

  unitAt(offset: number): Unit {
    return this.units.obtain(offset, () => {
      // Following the units up to here is nearly free now, while a compressed section is being inflated anyway.
      this.startsThrough(offset);
      return new Unit(this, this.headerAt(offset));
    });
  }

  entryAt(offset: number): Entry | undefined {
    const starts = this.startsThrough(offset);
    const index = lastAtMost(starts, offset);
    const start = index < starts.length - 1 ? starts[index] : undefined;
    if (start === undefined) throw new FormatError(`a DWARF reference to ${hex(offset)} lies in no unit`);
    return this.unitAt(start).entryAt(offset);
  }

  headerAt(offset: number): UnitHeader {
    return readUnitHeader(this.section('info'), offset, this.owner && UNIT_TYPE.type);
  }

  /** The type that `-fdebug-types-section` moved to a unit of its own. */
  typeWithSignature(signature: bigint): Entry | undefined {
    if (this.owner) return this.owner.typeWithSignature(signature);
    if (!this.types) {
      this.types = new Map();
      const sections: DwarfSections = (name) => this.section(name === 'info' ? 'types' : name);
      for (const file of [this, new DwarfFile({ ...this.options, sections }, this.skeleton, this)]) {
        for (const unitOffset of file.unitOffsets()) {
          const { described } = file.headerAt(unitOffset);
          if (described) this.types.set(described.signature, { file, offset: described.offset });
        }
      }
    }
    const found = this.types.get(signature);
    return found?.file.entryAt(found.offset);
  }

  /** The offsets of all units, found as they are asked for. */
  *unitOffsets(): Generator<number> {
    const starts = this.knownStarts();
    const known = starts.length;
    for (let index = 0; index < starts.length - 1 || this.followUnit(starts); index++)
      yield starts[index] ?? 0;
    if (starts.length > known) this.saveStarts(starts);
  }

  private startsThrough(offset: number): number[] {
    const starts = this.knownStarts();
    const known = starts.length;
    while ((starts.at(-1) ?? 0) <= offset && this.followUnit(starts));
    if (starts.length > known + 1) this.saveStarts(starts);
    return starts;
  }

  private followUnit(starts: number[]): boolean {
    const info = this.section('info');
    const offset = starts.at(-1) ?? 0;
    if (offset + 12 > info.size) return false;
    starts.push(unitEnd(info, offset));
    return true;
  }

  private knownStarts(): number[] {
    if (!this.starts) {
      const stored = this.cacheFor(this.section('info').size).read(this.cacheKey('units'));
      this.starts = stored ? Array.from(new Float64Array(Uint8Array.from(stored).buffer)) : [0];
    }
    return this.starts;
  }

  private saveStarts(starts: number[]): void {
    const bytes = new Uint8Array(Float64Array.from(starts).buffer);
    this.cacheFor(this.section('info').size).write(this.cacheKey('units'), bytes);
  }

  private cacheFor(cost: number): IndexCache {
    // A split unit's addresses come from another file, which its own stamp does not cover.
    const isStamped = this.section('info').stamp !== undefined && !this.skeleton;
    return isStamped && cost >= WORTH_CACHING_BYTES ? this.options.cache : NO_CACHE;
  }

  private cacheKey(kind: string): string {
    return `dwarf 1|${kind}|${this.section('info').stamp}`;
  }
}
