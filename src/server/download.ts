import { codeOf, Refusal } from './refusal';
import type { WebContext } from './services';
import type { FileStore } from './storage/file-store';

/** Always as bytes to be saved, so that no browser runs what a stranger has uploaded. */
export async function download(
  c: WebContext,
  store: FileStore,
  file: { id: string; name: string; size: number },
  moreHeaders: Record<string, string> = {},
): Promise<Response> {
  const headers = {
    'content-type': 'application/octet-stream',
    'content-length': String(file.size),
    'content-disposition': `attachment; filename="${file.name.replace(/[^\w.+-]/g, '_')}"`,
    'x-content-type-options': 'nosniff',
    ...moreHeaders,
  };
  if (c.req.method === 'HEAD') return new Response(null, { headers });
  const chunks = store.read(file.id)[Symbol.asyncIterator]();
  // The first piece is read before the status is sent, so that a missing file gets its own.
  let first: IteratorResult<Uint8Array> | undefined = await chunks.next().catch((error: unknown) => {
    throw codeOf(error) === 'ENOENT' ? new Refusal(404, 'The file is gone.') : error;
  });
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const next = first ?? (await chunks.next());
      first = undefined;
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
    async cancel() {
      await chunks.return?.();
    },
  });
  return new Response(body, { headers });
}
