// Files that are one other file, compressed: a cabinet, gzip or zstd.
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { Decompress } from 'fzstd';
import { hasMagic, type ByteSource } from './byte-source';
import { CABINET_MAGIC, readCabinet } from './cabinet';
import { openFile } from './file-source';

const GZIP_MAGIC = '\x1f\x8b\x08';
const ZSTD_MAGIC = '\x28\xb5\x2f\xfd';

export function isPacked(head: Uint8Array): boolean {
  return [CABINET_MAGIC, GZIP_MAGIC, ZSTD_MAGIC].some((magic) => hasMagic(head, magic));
}

/** The content of a file that `isPacked`, in pieces. */
export async function* unpackFile(path: string): AsyncGenerator<Uint8Array> {
  const file = openFile(path);
  try {
    const head = file.read(0, 4);
    if (hasMagic(head, CABINET_MAGIC)) yield* readCabinet(file);
    else if (hasMagic(head, ZSTD_MAGIC)) yield* unzstd(file);
    else yield* pipeline(Readable.from(piecesOf(file, 256 * 1024)), createGunzip(), () => {});
  } finally {
    file.close();
  }
}

function* piecesOf(source: ByteSource, size: number): Generator<Uint8Array> {
  for (let offset = 0; offset < source.size; offset += size) yield source.read(offset, size);
}

function* unzstd(source: ByteSource): Generator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const decoder = new Decompress((bytes) => void ready.push(bytes));
  // Four bytes can stand for 128 KB, so the pieces are small.
  for (const piece of piecesOf(source, 4096)) {
    decoder.push(piece);
    yield* ready.splice(0);
  }
  decoder.push(new Uint8Array(), true);
  yield* ready;
}
