// The one place where bytes become text: by byte-order mark, NUL pattern, valid UTF-8, then a legacy code page.
import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { hasMagic, type ByteSource } from './byte-source';

const SAMPLE_BYTES = 64 * 1024;

/** An iconv-lite name for the encoding that `head`, the start of a file, is in. */
export function detectEncoding(head: Uint8Array): string {
  if (hasMagic(head, '\xff\xfe\0\0')) return 'utf-32le';
  if (hasMagic(head, '\0\0\xfe\xff')) return 'utf-32be';
  if (hasMagic(head, '\xff\xfe')) return 'utf-16le';
  if (hasMagic(head, '\xfe\xff')) return 'utf-16be';
  const sample = head.subarray(0, 4096);
  const nulsAt = (parity: number): number =>
    sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [nulsAt(0), nulsAt(1)];
  if (odd > sample.length / 4 && even < odd / 8) return 'utf-16le';
  if (even > sample.length / 4 && odd < even / 8) return 'utf-16be';
  return 'utf-8';
}

/** The text of `bytes`, without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  return iconv.decode(asBuffer(bytes), encoding === 'utf-8' && !isUtf8(bytes) ? 'windows-1252' : encoding);
}

/** The text of `source` in pieces, so that a large file is never held whole. */
export function* decodeChunks(source: ByteSource): Generator<string> {
  const decoder = iconv.getDecoder(detectEncoding(source.read(0, SAMPLE_BYTES)));
  for (let offset = 0; offset < source.size; offset += SAMPLE_BYTES) {
    yield decoder.write(asBuffer(source.read(offset, SAMPLE_BYTES)));
  }
  yield decoder.end() ?? '';
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
