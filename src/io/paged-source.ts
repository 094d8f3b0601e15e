// For sources that are read in many small pieces, or in records whose length shows only when they are parsed.
import { ByteReader } from './byte-reader';
import { availableLength, type ByteSource } from './byte-source';
import { FormatError } from './errors';
import { LIMITS } from './limits';
import { RecentlyUsed } from './recently-used';

const PAGE_BYTES = 4 * 1024;
const PAGES_KEPT = 2048;

/** Serves small reads from remembered pages, which saves a system call each. */
export function pagedSource(source: ByteSource): ByteSource {
  const pages = new RecentlyUsed<number, Uint8Array>(PAGES_KEPT);
  return {
    name: source.name,
    size: source.size,
    stamp: source.stamp,
    read(offset, wanted) {
      const length = availableLength(source.size, offset, wanted);
      const within = offset % PAGE_BYTES;
      if (length === 0 || within + length > PAGE_BYTES) return source.read(offset, length);
      const start = offset - within;
      const page = pages.obtain(start, () => source.read(start, PAGE_BYTES));
      // A dump's memory has holes, so a page may end before bytes that are there.
      return within + length <= page.length
        ? page.subarray(within, within + length)
        : source.read(offset, length);
    },
  };
}

/** Parses the record at `offset`, again with more bytes whenever `parse` runs out of them. */
export function parseOpenEnded<Result>(
  source: ByteSource,
  offset: number,
  what: string,
  firstGuess: number,
  parse: (reader: ByteReader) => Result,
): Result {
  if (!(offset >= 0 && offset < source.size)) {
    throw new FormatError(`${what} lies outside its section, at offset ${offset} of ${source.size}`);
  }
  for (let length = firstGuess; ; length *= 8) {
    const reader = new ByteReader(source.read(offset, length), what);
    const isAll = reader.data.length < length || length > LIMITS.stringBytes;
    try {
      const result = parse(reader);
      if (isAll || reader.remaining > 0) return result;
    } catch (error) {
      if (isAll || !(error instanceof FormatError)) throw error;
    }
  }
}

/** The NUL-terminated string at `offset`. */
export function readStringAt(source: ByteSource, offset: number, what: string): string {
  return parseOpenEnded(source, offset, what, 256, (reader) => reader.cString());
}
