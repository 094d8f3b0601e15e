// Reads the bodies of requests, unpacked and within limits. All that a client can get wrong is a Refusal.
import type { IncomingMessage } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import { createUnzip, unzipSync } from 'node:zlib';
import * as v from 'valibot';
import { messageOf } from '../io/errors';
import { jsonExcess } from '../io/json-bounds';
import { jsonOrUndefined } from '../io/json-text';
import { LIMITS } from '../io/limits';
import { describeFlaw, MEGABYTE } from './config';
import { gather } from './gather';
import { Refusal } from './refusal';

/** Unpacking this much takes a few milliseconds, for which other requests may wait. */
const [SMALL_PACKED_BYTES, SMALL_UNPACKED_BYTES] = [MEGABYTE / 2, 2 * MEGABYTE];

export interface BodyLimits {
  bytes: number;
  unpackedBytes: number;
}

export function tooLarge(what: string, limit: number): Refusal {
  return new Refusal(413, `${what} is larger than the limit of ${Number((limit / MEGABYTE).toFixed(3))} MB.`);
}

export async function* bodyOf(request: IncomingMessage, limits: BodyLimits): AsyncGenerator<Buffer> {
  const encoding = request.headers['content-encoding']?.trim().toLowerCase() || 'identity';
  if (!['identity', 'gzip', 'x-gzip', 'deflate'].includes(encoding)) {
    throw new Refusal(415, 'The Content-Encoding must be gzip or deflate, or absent.');
  }
  if (Number(request.headers['content-length']) > limits.bytes) throw tooLarge('The upload', limits.bytes);
  // The connection stays open for the reply, even when reading stops early.
  const sent = bounded(request.iterator({ destroyOnReturn: false }), 'The upload', limits.bytes);
  try {
    const plain = encoding === 'identity' ? sent : await unzipped(sent);
    yield* bounded(plain, 'The unpacked upload', limits.unpackedBytes);
  } catch (error) {
    throw error instanceof Refusal
      ? error
      : new Refusal(400, `The upload is cut off or damaged: ${messageOf(error)}.`);
  }
}

async function unzipped(sent: AsyncIterable<Buffer>): Promise<AsyncIterable<Buffer> | Buffer[]> {
  const content = await gather(sent, SMALL_PACKED_BYTES);
  try {
    if ('whole' in content) return [unzipSync(content.whole, { maxOutputLength: SMALL_UNPACKED_BYTES })];
  } catch {
    // It is larger, or damaged. The stream gives what there is of it, and then the error.
  }
  const packed = Readable.from('whole' in content ? [content.whole] : content.stream, { objectMode: false });
  return pipeline(packed, createUnzip({ chunkSize: 128 * 1024 }), () => {});
}

export async function* bounded<Chunk extends Uint8Array>(
  chunks: AsyncIterable<Chunk> | Iterable<Chunk>,
  what: string,
  limit: number,
): AsyncGenerator<Chunk> {
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > limit) throw tooLarge(what, limit);
    yield chunk;
  }
}

export async function smallBodyOf(request: IncomingMessage, limits?: BodyLimits): Promise<Buffer> {
  const small = (limit = Infinity): number => Math.min(limit, LIMITS.requestBodyBytes);
  const chunks: Buffer[] = [];
  for await (const chunk of bodyOf(request, {
    bytes: small(limits?.bytes),
    unpackedBytes: small(limits?.unpackedBytes),
  })) {
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export function parseJson(bytes: Buffer): unknown {
  const text = new TextDecoder().decode(bytes);
  const excess = jsonExcess(text);
  const json = excess ? undefined : jsonOrUndefined(text);
  if (json === undefined) throw new Refusal(400, `The body ${excess ?? 'is not valid JSON'}.`);
  return json;
}

export function checked<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  throw new Refusal(400, `In the request, ${describeFlaw(result.issues[0]).slice(0, 500)}.`);
}
