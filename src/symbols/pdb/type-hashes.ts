// The hash table of the TPI stream, which lists the definitions of types under their names.
import { ByteReader } from '../../io/byte-reader';
import type { ByteSource } from '../../io/byte-source';

const WHAT = 'the hash table of types';

interface HashParts {
  firstIndex: number;
  bucketCount: number;
  /** The bucket of each record. */
  buckets: ByteSource;
  adjusters: ByteSource;
}

export class TypeHashes {
  private buckets?: Uint32Array;

  constructor(private readonly parts: HashParts) {}

  /** The indexes of the records in the bucket of this name, ascending. */
  candidatesFor(name: Uint8Array): number[] {
    const { firstIndex, bucketCount, buckets: source } = this.parts;
    const buckets = (this.buckets ??= wordsOf(source));
    const bucket = hashName(name) % bucketCount;
    const found = [];
    for (let at = buckets.indexOf(bucket); at >= 0; at = buckets.indexOf(bucket, at + 1))
      found.push(firstIndex + at);
    return found;
  }

  /** The definitions that an incremental link made current again, although a later one has their name. */
  revived(): number[] {
    const { adjusters } = this.parts;
    if (adjusters.size === 0) return [];
    const table = ByteReader.at(adjusters, 0, adjusters.size, WHAT).skip(8);
    // The bit sets of used and of deleted slots.
    table.skip(table.u32() * 4).skip(table.u32() * 4);
    return Array.from({ length: table.remaining >> 3 }, () => table.skip(4).u32());
  }
}

function wordsOf(source: ByteSource): Uint32Array {
  const words = new Uint32Array(Math.floor(source.size / 4));
  new Uint8Array(words.buffer).set(source.read(0, words.byteLength));
  return words;
}

function hashName(name: Uint8Array): number {
  const reader = new ByteReader(name, WHAT);
  let hash = 0;
  while (reader.remaining >= 4) hash ^= reader.u32();
  if (reader.remaining >= 2) hash ^= reader.u16();
  if (reader.remaining >= 1) hash ^= reader.u8();
  hash |= 0x2020_2020;
  hash ^= hash >>> 11;
  return (hash ^ (hash >>> 16)) >>> 0;
}
