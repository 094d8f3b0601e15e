import { ByteReader } from './byte-reader';
import type { ByteSource } from './byte-source';
import { LIMITS } from './limits';

/** The UTF-8 at `offset`, up to the next NUL or the end of the source. */
export function readCString(source: ByteSource, offset: number): string {
  for (let length = 256; ; length *= 16) {
    const bytes = source.read(offset, length);
    const complete = bytes.includes(0) || bytes.length < length || length >= LIMITS.stringBytes;
    if (complete) return new ByteReader(bytes, 'a string').cString();
  }
}
