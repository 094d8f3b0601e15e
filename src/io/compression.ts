// Compressed sections of executables, as sources that unpack when they are first read.
import zlib from 'node:zlib';
import { decompress } from 'fzstd';
import { ByteReader } from './byte-reader';
import { availableLength, type ByteSource } from './byte-source';
import { canScanSpans, SpanScanner } from './deflate-spans';
import { FormatError, messageOf } from './errors';
import { NO_CACHE, type IndexCache } from './index-cache';
import { limitOfBytes, LIMITS } from './limits';
import { SeekableInflate } from './seekable-inflate';

/** No less is inflated at a time. */
const STEP_BYTES = 64 * 1024;
/** Up to this size, all that was inflated of a section is kept. */
const SMALL_BYTES = 4 * 1024 * 1024;
const DEFLATE_MAX_RATIO = 1032;
const ZSTD_MAGIC = 0xfd2fb528;
const ZSTD_MAX_BLOCK_BYTES = 128 * 1024;

/** The `size` bytes that the zlib stream in `packed` unpacks to. */
export function zlibSource(packed: ByteSource, size: number, what: string, cache: IndexCache): ByteSource {
  if (size > packed.size * DEFLATE_MAX_RATIO) {
    throw new FormatError(`${what} claims ${size} bytes, more than its compressed data can hold`);
  }
  if (size <= STEP_BYTES || !canScanSpans()) {
    return unpackedOnce(packed, size, what, (bytes) =>
      zlib.inflateSync(bytes, { maxOutputLength: size || 1 }),
    );
  }
  const inflated =
    size <= SMALL_BYTES
      ? inflatedAsFarAsRead(packed, size)
      : new SeekableInflate(packed, size, packed.stamp ? cache : NO_CACHE);
  return {
    name: packed.name,
    size,
    stamp: packed.stamp && `${packed.stamp}|inflated`,
    read: (offset, length) => naming(what, () => inflated.read(offset, length)),
  };
}

function inflatedAsFarAsRead(packed: ByteSource, size: number): Pick<ByteSource, 'read'> {
  let state: { scanner: SpanScanner; whole: Uint8Array } | undefined;
  let filled = 0;
  return {
    read(offset, wanted) {
      const length = availableLength(size, offset, wanted);
      // One byte of room more shows a stream that is longer than it claims.
      state ??= { scanner: SpanScanner.fromStart(packed, size), whole: new Uint8Array(size + 1) };
      const { scanner, whole } = state;
      while (length > 0 && filled < offset + length)
        filled = scanner.next(whole.subarray(filled), STEP_BYTES).end.output;
      return whole.subarray(offset, offset + length);
    },
  };
}

/** The `size` bytes that the zstd frames in `packed` unpack to. */
export function zstdSource(packed: ByteSource, size: number, what: string): ByteSource {
  return unpackedOnce(packed, size, what, (bytes) => {
    checkZstdSizes(new ByteReader(bytes, 'a zstd frame'), size);
    return decompress(bytes);
  });
}

export async function unpackXz(packed: Uint8Array, what: string): Promise<Uint8Array> {
  if (packed.length === 0) throw new FormatError(`${what} is cut off`);
  const xz = await import('xz-decompress');
  const { XzReadableStream } = xz.default ?? xz;
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of new XzReadableStream(new Blob([packed]).stream())) {
      size += chunk.length;
      checkUnpackedSize(size, LIMITS.smallFileBytes);
      chunks.push(chunk);
    }
  } catch (error) {
    throw new FormatError(`${what} cannot be unpacked: ${messageOf(error)}`);
  }
  return Buffer.concat(chunks);
}

function unpackedOnce(
  packed: ByteSource,
  size: number,
  what: string,
  unpack: (bytes: Uint8Array) => Uint8Array,
): ByteSource {
  let whole: Uint8Array | undefined;
  const unpackWhole = (): Uint8Array => {
    checkUnpackedSize(size, LIMITS.unpackedBytes);
    const bytes = unpack(packed.read(0, packed.size));
    if (bytes.length !== size) throw new FormatError(`it has ${bytes.length} bytes instead of ${size}`);
    // A plain array keeps the parsers, which see no Buffer elsewhere, on their fast path.
    return new Uint8Array(bytes.buffer, bytes.byteOffset, size);
  };
  return {
    name: packed.name,
    size,
    stamp: packed.stamp && `${packed.stamp}|unpacked`,
    read(offset, length) {
      whole ??= naming(what, unpackWhole);
      return whole.subarray(offset, offset + availableLength(size, offset, length));
    },
  };
}

function naming(what: string, unpack: () => Uint8Array): Uint8Array {
  try {
    return unpack();
  } catch (error) {
    throw new FormatError(`${what} cannot be unpacked: ${messageOf(error)}`);
  }
}

function checkUnpackedSize(size: number, limit: number): void {
  if (size > limit) throw new FormatError(`it is over ${limitOfBytes(limit)}`);
}

/** The decoder allocates what frame headers ask for, so those are first held against the blocks that are there. */
function checkZstdSizes(reader: ByteReader, size: number): void {
  let leastTotal = 0;
  while (reader.remaining > 0) {
    if (reader.u32() !== ZSTD_MAGIC) {
      reader.skip(reader.u32());
      continue;
    }
    const flags = reader.u8();
    const singleSegment = (flags >> 5) & 1;
    const window = singleSegment ? 0 : 2 ** (10 + (reader.u8() >> 3));
    reader.skip((1 << (flags & 3)) >> 1);
    const sizeField = reader.bytes(flags >> 6 ? 1 << (flags >> 6) : singleSegment);
    const claimed = sizeField.reduceRight((sum, byte) => sum * 256 + byte, 0);
    let most = 0;
    let repeated = 0;
    for (let isLast = false; !isLast; most += ZSTD_MAX_BLOCK_BYTES) {
      const header = reader.u16() | (reader.u8() << 16);
      const isRun = ((header >> 1) & 3) === 1;
      isLast = (header & 1) === 1;
      reader.skip(isRun ? 1 : header >> 3);
      if (isRun) repeated += header >> 3;
    }
    reader.skip(flags & 4);
    leastTotal += Math.max(claimed, repeated);
    if (claimed > most || leastTotal > size || window > Math.max(2 * size, 2 ** 27)) {
      throw new FormatError('a zstd frame claims more bytes than the section has');
    }
  }
}
