// The address space that a minidump or a core saved, read from the file a page at a time.
import { availableLength, type ByteSource } from '../io/byte-source';
import { LIMITS } from '../io/limits';
import { findRange, type AddressRange, type MemoryMapping, type ProcessMemory } from '../model/memory';

const PAGE_BYTES = 16 * 1024;
const CACHED_PAGES = 1024;

/** Memory and where the file holds it. */
export interface SavedRegion extends AddressRange {
  offset: number;
}

interface Page extends AddressRange {
  view: DataView;
}

export const byBase = (a: { base: bigint }, b: { base: bigint }): number =>
  a.base < b.base ? -1 : a.base > b.base ? 1 : 0;

export const endOf = (range: AddressRange): bigint => range.base + BigInt(range.size);

export class SavedMemory implements ProcessMemory {
  readonly ranges: AddressRange[] = [];
  readonly mappings: MemoryMapping[];
  /** A sentence, if ranges were left out. */
  readonly warning?: string;
  private readonly regions: SavedRegion[] = [];
  private readonly pages = new Map<bigint, Page>();
  private lastPage?: Page;
  /** Of the ranges added so far. */
  private end = 0n;

  /** `regions` may overlap, come in any order and reach past the end of the file. */
  constructor(
    private readonly source: ByteSource,
    regions: readonly SavedRegion[],
    mappings: readonly MemoryMapping[],
  ) {
    this.mappings = mappings.toSorted(byBase);
    // Ranges can all name the same bytes of the file, which would make a small dump's memory vast.
    let bytesLeft = LIMITS.memoryReuse * source.size;
    for (const region of regions.toSorted(byBase)) {
      bytesLeft -= this.add(region);
      if (bytesLeft >= 0) continue;
      this.warning = `The saved memory is more than the limit of ${LIMITS.memoryReuse} times the file's size, so the rest was not read.`;
      break;
    }
  }

  read(address: bigint, length: number): Uint8Array {
    const parts: { offset: number; size: number }[] = [];
    let total = 0;
    // Overlapping file ranges could otherwise add up to far more than the file holds.
    const wanted = Math.min(length, this.source.size);
    while (total < wanted) {
      const at = address + BigInt(total);
      const region = findRange(this.regions, at);
      if (!region) break;
      const skipped = Number(at - region.base);
      const size = Math.min(region.size - skipped, wanted - total);
      parts.push({ offset: region.offset + skipped, size });
      total += size;
    }
    if (parts.length === 1 && parts[0]) return this.source.read(parts[0].offset, total);
    const bytes = new Uint8Array(total);
    let filled = 0;
    for (const { offset, size } of parts) {
      bytes.set(this.source.read(offset, size), filled);
      filled += size;
    }
    return bytes;
  }

  readUnsigned(address: bigint, size: 1 | 2 | 4 | 8): bigint | undefined {
    let page = this.lastPage;
    let at = page ? Number(address - page.base) : -1;
    if (!page || at < 0 || at >= page.size) {
      page = this.pageAt(address);
      if (!page) return undefined;
      this.lastPage = page;
      at = Number(address - page.base);
    }
    if (at + size <= page.size) return unsignedAt(page.view, at, size);
    const bytes = this.read(address, size);
    return bytes.length === size ? unsignedAt(viewOf(bytes), 0, size) : undefined;
  }

  /** Returns how many bytes are new. */
  private add({ base, offset, size: claimed }: SavedRegion): number {
    const overlap = this.end > base ? Number(this.end - base) : 0;
    const size = availableLength(this.source.size, offset, claimed) - overlap;
    if (size <= 0) return 0;
    const start = overlap > 0 ? this.end : base;
    this.regions.push({ base: start, size, offset: offset + overlap });
    this.end = start + BigInt(size);
    // Regions that merely touch stay apart: one may be a stack and the next something else.
    const last = overlap > 0 ? this.ranges.at(-1) : undefined;
    if (last) last.size += size;
    else this.ranges.push({ base, size });
    return size;
  }

  private pageAt(address: bigint): Page | undefined {
    const region = findRange(this.regions, address);
    if (!region) return undefined;
    const start = Math.floor(Number(address - region.base) / PAGE_BYTES) * PAGE_BYTES;
    const base = region.base + BigInt(start);
    let page = this.pages.get(base);
    if (!page) {
      const bytes = this.source.read(region.offset + start, Math.min(PAGE_BYTES, region.size - start));
      page = { base, size: bytes.length, view: viewOf(bytes) };
      if (this.pages.size >= CACHED_PAGES) this.pages.clear();
      this.pages.set(base, page);
    }
    return page;
  }
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function unsignedAt(view: DataView, at: number, size: 1 | 2 | 4 | 8): bigint {
  if (size === 8) return view.getBigUint64(at, true);
  if (size === 4) return BigInt(view.getUint32(at, true));
  return BigInt(size === 2 ? view.getUint16(at, true) : view.getUint8(at));
}
