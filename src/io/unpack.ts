// Decompresses a whole file as a stream, so that a core of many gigabytes is never held in memory.
import { Readable, type Transform } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import zlib from 'node:zlib';
import { hasMagic, type ByteSource } from './byte-source';
import { InputError, messageOf } from './errors';
import { Spool, type OpenedSource } from './spool';
import { UnpackBudget } from './unpack-budget';
import { zstdDecoder } from './zstd-decoder';
import { zstdFrames } from './zstd-frames';

const CHUNK_BYTES = 64 * 1024;
/** Input is taken in small pieces, since little of it can stand for very much. */
const ZSTD_CHUNK_BYTES = 16 * 1024;
const STREAM_OPTIONS = { chunkSize: 4 * CHUNK_BYTES };
const INFLATERS = { gzip: 'createGunzip', zlib: 'createInflate', deflate: 'createInflateRaw' } as const;

export type Packing = 'gzip' | 'zlib' | 'deflate' | 'zstd';

export interface UnpackOptions {
  signal?: AbortSignal;
  budget?: UnpackBudget;
}

type Write = (chunk: Uint8Array) => void;

export function packingOf(head: Uint8Array): Packing | undefined {
  if (hasMagic(head, '\x1f\x8b\x08')) return 'gzip';
  // pzstd begins with a frame to be skipped.
  return hasMagic(head, '\x28\xb5\x2f\xfd') || hasMagic(head, '\x50\x2a\x4d\x18') ? 'zstd' : undefined;
}

export function unpack(
  source: ByteSource,
  packing: Packing,
  { signal, budget = new UnpackBudget().allowFor(source.size) }: UnpackOptions = {},
): Promise<OpenedSource> {
  const produce = (write: Write): Promise<void> =>
    packing === 'zstd'
      ? unpackZstd(source, write, budget)
      : pipeThrough(source, zlib[INFLATERS[packing]](STREAM_OPTIONS), write);
  return collect(source.name, produce, { signal, budget });
}

/** Keeps what `produce` writes. If it fails part of the way, the result is that part, marked as damaged. */
export async function collect(
  name: string,
  produce: (write: Write) => Promise<void>,
  { signal, budget = new UnpackBudget() }: UnpackOptions = {},
): Promise<OpenedSource> {
  const spool = new Spool(name);
  const measure = budget.meter(name);
  try {
    await produce((chunk) => {
      signal?.throwIfAborted();
      measure(chunk);
      spool.write(chunk);
    });
    return spool.finish();
  } catch (error) {
    const isBadData = !(error instanceof InputError) && !signal?.aborted;
    if (isBadData && spool.size > 0) {
      const damage = `The compressed data is damaged (${messageOf(error)}); ${spool.size} bytes could be unpacked.`;
      return { ...spool.finish(), damage };
    }
    spool.discard();
    throw isBadData
      ? new InputError(name, 'damaged', `its compressed data is damaged: ${messageOf(error)}`)
      : error;
  }
}

/** The first bytes of deflated data, or none if it is something else. */
export function peekInflated(source: ByteSource, packing: 'zlib' | 'deflate'): Uint8Array {
  const inflateSync = packing === 'zlib' ? zlib.inflateSync : zlib.inflateRawSync;
  try {
    return inflateSync(source.read(0, 2048), { finishFlush: zlib.constants.Z_SYNC_FLUSH });
  } catch {
    return new Uint8Array();
  }
}

function* chunksOf(source: ByteSource, size: number): Generator<Uint8Array> {
  for (let offset = 0; offset < source.size; offset += size) yield source.read(offset, size);
}

function pipeThrough(source: ByteSource, decoder: Transform, write: Write): Promise<void> {
  return new Promise((resolve, reject) => {
    // Events rather than iteration, which would drop buffered output when the data ends in an error.
    decoder.on('data', (chunk: Uint8Array) => {
      try {
        write(chunk);
      } catch (error) {
        decoder.destroy(error as Error);
      }
    });
    decoder.on('end', resolve).on('error', reject);
    Readable.from(chunksOf(source, CHUNK_BYTES)).on('error', reject).pipe(decoder);
  });
}

async function unpackZstd(source: ByteSource, write: Write, budget: UnpackBudget): Promise<void> {
  // Node has its own decoder from 22.15, which is faster and verifies checksums.
  const { createZstdDecompress } = zlib as { createZstdDecompress?: typeof zlib.createGunzip };
  for (const { frame, leastBytes } of zstdFrames(source)) {
    budget.expect(source.name, leastBytes);
    if (createZstdDecompress) await pipeThrough(frame, createZstdDecompress(STREAM_OPTIONS), write);
    else await unpackZstdInScript(frame, write);
  }
}

async function unpackZstdInScript(frame: ByteSource, write: Write): Promise<void> {
  const decoder = zstdDecoder(write);
  for (const chunk of chunksOf(frame, ZSTD_CHUNK_BYTES)) {
    decoder.push(chunk);
    await setImmediate();
  }
  decoder.push(new Uint8Array(), true);
}
