import zlib from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { sourceOfBytes } from '../../src/io/byte-source';
import { zlibSource, zstdSource } from '../../src/io/compression';
import { NO_CACHE } from '../../src/io/index-cache';

const MB = 1024 * 1024;

/** Text, noise and zeros, so that the stream has dynamic, stored and very long blocks. */
const PLAIN = Buffer.alloc(24 * MB);
for (let at = 0, state = 1; at < PLAIN.length; at++) {
  state = (state * 48271) % 0x7fffffff;
  const stretch = Math.floor(at / 700_000) % 5;
  PLAIN[at] = stretch === 0 ? state >> 8 : stretch === 1 ? 0 : 97 + ((state >> 8) % 4);
}
const PACKED = zlib.deflateSync(PLAIN, { level: 1 });

function open(entries = new Map<string, Uint8Array>(), packed: Uint8Array = PACKED, size = PLAIN.length) {
  const bytes = sourceOfBytes('file', packed);
  const counter = { bytesRead: 0 };
  const read = (offset: number, length: number) => (
    (counter.bytesRead += length),
    bytes.read(offset, length)
  );
  const cache = {
    ...NO_CACHE,
    read: (key) => entries.get(key),
    write: (key, value) => void entries.set(key, value),
  };
  const source = zlibSource({ ...bytes, stamp: 'stamp', read }, size, '.debug_info', cache);
  const matches = (offset: number, length: number) =>
    PLAIN.subarray(offset, offset + length).equals(source.read(offset, length));
  return { source, counter, matches };
}

describe('a large zlib section', () => {
  it.each([
    ['mixed blocks', {}],
    ['fixed blocks', { strategy: zlib.constants.Z_FIXED }],
    ['small blocks', { memLevel: 1 }],
    ['stored blocks', { level: 0 }],
  ])('of %s is read backwards and across spans', (_, options) => {
    const { matches } = open(undefined, zlib.deflateSync(PLAIN, { level: 1, ...options }));
    for (let offset = PLAIN.length - 1000; offset > 0; offset -= 900_000)
      expect(matches(offset, 5000)).toBe(true);
    expect(matches(0, PLAIN.length + 1)).toBe(true);
  });

  it('keeps what it returned intact while it reads on', () => {
    const { source } = open();
    const early = source.read(100, 100);
    source.read(10 * MB, 1);
    expect(PLAIN.subarray(100, 200).equals(early)).toBe(true);
  });

  it('is inflated only as far as it is read', () => {
    const { matches, counter } = open();
    expect(matches(2 * MB, 100)).toBe(true);
    expect(counter.bytesRead).toBeLessThan(PACKED.length / 4);
  });

  it('is entered in the middle, and read on from there, by a later run', async () => {
    const entries = new Map();
    await open(entries).source.read(20 * MB, 1);
    const { matches, counter } = open(entries);
    expect(matches(19 * MB, 100) && matches(23 * MB, 100)).toBe(true);
    expect(counter.bytesRead).toBeLessThan(PACKED.length / 2);
  });

  it('starts over when the cache has lost a part', async () => {
    const entries = new Map();
    await open(entries).source.read(20 * MB, 1);
    for (const key of entries.keys()) if (!key.endsWith('boundaries')) entries.delete(key);
    expect(open(new Map(entries)).matches(19 * MB, 100)).toBe(true);
    expect(open(new Map(entries)).matches(23 * MB, 100)).toBe(true);
  });

  it('that is cut off still gives its start', () => {
    const { source, matches } = open(undefined, PACKED.subarray(0, PACKED.length / 2));
    expect(() => source.read(23 * MB, 1)).toThrow(
      '.debug_info cannot be unpacked: its compressed data is cut off',
    );
    expect(matches(MB, 100)).toBe(true);
  });

  it('that is no deflate stream, or of another length, is refused', () => {
    expect(() => open(undefined, Buffer.alloc(MB, 0xff)).source.read(0, 1)).toThrow(/is damaged/);
    expect(() => open(undefined, PACKED, 25 * MB).source.read(24 * MB, 1)).toThrow(/is cut off/);
    expect(() => open(undefined, PACKED, 2 ** 50)).toThrow(/more than its compressed data can hold/);
  });
});

describe('a zlib section of a few megabytes', () => {
  const packed = zlib.deflateSync(PLAIN.subarray(0, 3 * MB), { level: 1 });

  it('is inflated only as far as it is read, and what was read stays intact', () => {
    const { source, matches, counter } = open(undefined, packed, 3 * MB);
    const early = source.read(100, 100);
    expect(counter.bytesRead).toBeLessThan(packed.length / 4);
    expect(matches(0, 3 * MB) && PLAIN.subarray(100, 200).equals(early)).toBe(true);
  });

  it('is refused each time that its damaged part is read', () => {
    const { source, matches } = open(undefined, packed.subarray(0, packed.length - 1000), 3 * MB);
    for (let time = 0; time < 2; time++) expect(() => source.read(3 * MB - 1, 1)).toThrow(/is cut off/);
    expect(matches(MB, 100)).toBe(true);
    expect(() => open(undefined, packed, 3 * MB - 5).source.read(3 * MB - 6, 1)).toThrow(/longer than/);
  });
});

describe('a zstd section', () => {
  const frame = (claimed: number, text: string) => {
    const header = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0xa0, 0, 0, 0, 0, (text.length << 3) | 1, 0, 0]);
    header.writeUInt32LE(claimed, 5);
    return Buffer.concat([header, Buffer.from(text)]);
  };
  const unpack = (size: number, ...frames: Buffer[]) =>
    Buffer.from(
      zstdSource(sourceOfBytes('file', Buffer.concat(frames)), size, '.debug_str').read(0, size),
    ).toString();

  it('may have several frames', () => expect(unpack(6, frame(3, 'one'), frame(3, 'two'))).toBe('onetwo'));

  it('may not ask for more memory than its blocks can fill', () => {
    expect(() => unpack(2 ** 30, frame(2 ** 30, 'one'))).toThrow(/claims more bytes/);
  });
});
