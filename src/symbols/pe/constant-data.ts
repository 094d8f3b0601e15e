// The bytes of an image that are the same in every process: read-only, and not filled in by the loader.
import { ByteReader } from '../../io/byte-reader';
import type { PeImage } from './image';
import { sectionAt } from './sections';

const PAGE_BYTES = 0x1000;
const BLOCK_HEADER_BYTES = 8;
const IMAGE_REL_BASED_HIGHLOW = 3;
const WHAT = 'the table of relocations';

export class ConstantData {
  /** The blocks of relocations, by the address of their page. */
  private pages?: Map<number, { rva: number; size: number }[]>;

  constructor(private readonly image: PeImage) {}

  /** The result ends before the first byte that is not constant. */
  read(rva: number, length: number): Uint8Array | undefined {
    const { image } = this;
    if (!image.file || sectionAt(image.sections, rva)?.writable !== false) return undefined;
    const bytes = image.mapped.read(rva, length);
    let end = rva + bytes.length;
    const exclude = (start: number, size: number): void => {
      if (start + size > rva) end = Math.min(end, start);
    };
    const imports = image.directory('importAddresses');
    if (imports) exclude(imports.rva, imports.size);
    // A pointer can begin on the page before.
    for (let page = rva - 8 - ((rva - 8) % PAGE_BYTES); page < end; page += PAGE_BYTES) {
      for (const block of (this.pages ??= this.indexPages()).get(page) ?? []) {
        for (
          const entries = ByteReader.at(image.mapped, block.rva, block.size, WHAT);
          entries.remaining >= 2;
        ) {
          const entry = entries.u16();
          const kind = entry >> 12;
          if (kind !== 0) exclude(page + (entry % PAGE_BYTES), kind === IMAGE_REL_BASED_HIGHLOW ? 4 : 8);
        }
      }
    }
    return end > rva ? bytes.subarray(0, end - rva) : undefined;
  }

  private indexPages(): Map<number, { rva: number; size: number }[]> {
    const { rva, size } = this.image.directory('relocations') ?? { rva: 0, size: 0 };
    const pages = new Map<number, { rva: number; size: number }[]>();
    for (let at = rva; at + BLOCK_HEADER_BYTES <= rva + size;) {
      const header = ByteReader.at(this.image.mapped, at, BLOCK_HEADER_BYTES, WHAT);
      const [page, blockBytes] = [header.u32(), header.u32()];
      if (blockBytes < BLOCK_HEADER_BYTES) break;
      const blocks = pages.get(page) ?? [];
      blocks.push({ rva: at + BLOCK_HEADER_BYTES, size: blockBytes - BLOCK_HEADER_BYTES });
      pages.set(page, blocks);
      at += blockBytes;
    }
    return pages;
  }
}
