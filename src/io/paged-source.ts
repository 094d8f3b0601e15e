// For sources that are read in many small pieces, or in records whose length shows only when they are parsed.
import { ByteReader } from './byte-reader';
import { availableLength, type ByteSource } from './byte-source';
import { FormatError } from './errors';
import { LIMITS } from './limits';
import { RecentlyUsed } from './recently-used';

const KEPT_BYTES = 8 * 1024 * 1024;

/** Serves small reads from remembered pages, which saves a system call each. */
export function pagedSource(source: ByteSource, pageBytes = 4096): ByteSource {
  const pages = new RecentlyUsed<number, Uint8Array>(KEPT_BYTES / pageBytes);
  let lastStart = -1;
  let page: Uint8Array = new Uint8Array();
  return {
    name: source.name,
    size: source.size,
    stamp: source.stamp,
    readInto: source.readInto?.bind(source),
    read(offset, wanted) {
      const length = availableLength(source.size, offset, wanted);
      const within = offset % pageBytes;
      if (length === 0 || within + length > pageBytes) return source.read(offset, length);
      const start = offset - within;
      if (start !== lastStart) page = pages.obtain(start, () => source.read(start, pageBytes));
      lastStart = start;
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
