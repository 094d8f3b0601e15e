import { availableLength, type ByteSource } from './byte-source';

const BLOCK_BYTES = 16 * 1024;
const BLOCKS_KEPT = 256;

/** Serves small reads from recently read blocks, for readers that hop through a file a few bytes at a time. */
export function bufferedSource(source: ByteSource): ByteSource {
  const blocks = new Map<number, Uint8Array>();

  function blockAt(start: number): Uint8Array {
    let block = blocks.get(start);
    if (!block) {
      if (blocks.size === BLOCKS_KEPT) blocks.clear();
      block = source.read(start, BLOCK_BYTES);
      blocks.set(start, block);
    }
    return block;
  }

  return {
    name: source.name,
    size: source.size,
    stamp: source.stamp,
    read(offset, wanted) {
      const length = availableLength(source.size, offset, wanted);
      const inBlock = offset % BLOCK_BYTES;
      if (length === 0 || inBlock + length > BLOCK_BYTES) return source.read(offset, length);
      return blockAt(offset - inBlock).subarray(inBlock, inBlock + length);
    },
  };
}
