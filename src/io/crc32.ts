import zlib from 'node:zlib';
import type { ByteSource } from './byte-source';
import type { Steps } from './pace';

const CHUNK_BYTES = 1024 * 1024;

/** The CRC-32 of gzip and of `.gnu_debuglink`. */
export function* crc32Of(source: ByteSource): Steps<number> {
  // Node has its own from 20.15.
  const update = (zlib as Partial<typeof zlib>).crc32 ?? tableCrc32();
  let crc = 0;
  for (let offset = 0; offset < source.size; offset += CHUNK_BYTES) {
    crc = update(source.read(offset, CHUNK_BYTES), crc);
    yield;
  }
  return crc;
}

function tableCrc32(): (bytes: Uint8Array, crc: number) => number {
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    for (let bit = 0; bit < 8; bit++) byte = (byte >>> 1) ^ (byte & 1 ? 0xedb88320 : 0);
    return byte;
  });
  return (bytes, crc) =>
    ~bytes.reduce((sum, byte) => (table[(sum ^ byte) & 0xff] ?? 0) ^ (sum >>> 8), ~crc) >>> 0;
}
