type Chunks<Chunk> = AsyncIterable<Chunk> | Iterable<Chunk>;

/**
 * Most uploads are small, and one call for all of one costs a fraction of what a stream does. Gives `whole` where
 * `chunks` end within `limit` bytes, and otherwise all of them as a `stream`.
 */
export async function gather<Chunk extends Uint8Array>(
  chunks: Chunks<Chunk>,
  limit: number,
): Promise<{ whole: Buffer } | { stream: AsyncIterable<Chunk> }> {
  const rest = (async function* (): AsyncGenerator<Chunk> {
    yield* chunks;
  })();
  const first: Chunk[] = [];
  for (let size = 0; size <= limit;) {
    const next = await rest.next();
    if (next.done) return { whole: Buffer.concat(first) };
    first.push(next.value);
    size += next.value.length;
  }
  async function* stream(): AsyncGenerator<Chunk> {
    try {
      yield* first.splice(0);
      yield* rest;
    } finally {
      await rest.return(undefined);
    }
  }
  return { stream: stream() };
}
