// Splits a zstd file into its frames, without decoding them.
import { ByteReader } from './byte-reader';
import { sliceSource, type ByteSource } from './byte-source';
import { FormatError } from './errors';
import { pagedSource } from './paged-source';
import { checkZstdWindow } from './zstd-decoder';

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a50;
const LONGEST_HEADER = 18;
const BLOCK_HEADER_BYTES = 3;
const RUN_BLOCK = 1;

/** The last frame may be cut off. Each unpacks to `leastBytes` or more. Throws a FormatError. */
export function* zstdFrames(source: ByteSource): Generator<{ frame: ByteSource; leastBytes: number }> {
  const headers = pagedSource(source);
  for (let start = 0; start < source.size;) {
    const header = new ByteReader(source.read(start, LONGEST_HEADER), 'a frame');
    const magic = header.u32();
    if ((magic & ~0xf) === SKIPPABLE_MAGIC) {
      start += 8 + header.u32();
      continue;
    }
    if (magic !== FRAME_MAGIC) throw new FormatError(`no frame begins at byte ${start}`);
    const descriptor = header.u8();
    checkZstdWindow(windowOf(header, descriptor));
    const blocks = measureBlocks(headers, start + header.position);
    const end = blocks.end + (descriptor & 4);
    yield { frame: sliceSource(source, start, end - start), leastBytes: blocks.leastBytes };
    start = end;
  }
}

/** Reads the rest of the header. A frame of one segment has its whole content as its window. */
function windowOf(header: ByteReader, descriptor: number): number {
  const isOneSegment = (descriptor & 0x20) !== 0;
  const window = isOneSegment ? undefined : 2 ** (10 + (header.u8() >> 3));
  header.skip([0, 1, 2, 4][descriptor & 3] ?? 0);
  const contentSize = header.bytes([isOneSegment ? 1 : 0, 2, 4, 8][descriptor >> 6] ?? 0);
  return window ?? contentSize.reduceRight((size, byte) => size * 256 + byte, 0);
}

function measureBlocks(source: ByteSource, start: number): { end: number; leastBytes: number } {
  let [offset, leastBytes] = [start, 0];
  for (let isLast = false; !isLast && offset < source.size;) {
    const [low = 0, middle = 0, high = 0] = source.read(offset, BLOCK_HEADER_BYTES);
    const header = low | (middle << 8) | (high << 16);
    isLast = (header & 1) === 1;
    const isRun = ((header >> 1) & 3) === RUN_BLOCK;
    if (isRun) leastBytes += header >> 3;
    offset += BLOCK_HEADER_BYTES + (isRun ? 1 : header >> 3);
  }
  return { end: offset, leastBytes };
}
