// The two protocols of Breakpad's sym_upload.
import type { Hono } from 'hono';
import { LIMITS } from '../../io/limits';
import { authorize, credentialOf } from '../access';
import { bodyOf, type BodyLimits } from '../body';
import { Form } from '../form';
import { Refusal } from '../refusal';
import type { Services, WebContext, WebEnvironment } from '../services';
import { Staging } from '../storage/staging';
import { hashOfSecret, newSecret } from '../tokens';

const UPLOAD_KEY_MS = 60 * 60 * 1000;

export const SYMBOL_LIMITS: BodyLimits = {
  bytes: LIMITS.unpackedFileBytes,
  unpackedBytes: LIMITS.unpackedFileBytes,
};

export function addSymUploadRoutes(app: Hono<WebEnvironment>, services: Services): void {
  const { tokens, symbols, storage } = services;
  const { queries } = storage.database;
  const mayWrite = (c: WebContext): Promise<unknown> =>
    authorize(tokens, c.req.query('key') ?? credentialOf(c), 'write');

  app.post('/symbols', async (c) => {
    await mayWrite(c);
    return Staging.during(storage.temporaryFolder, async (staging) => {
      const form = new Form();
      await form.read(bodyOf(c.env.incoming, SYMBOL_LIMITS), c.req.header('content-type') ?? '', staging);
      const file = form.files.find(({ field }) => field === 'symbol_file');
      if (!file) throw new Refusal(400, 'The form has no part symbol_file.');
      await symbols.add(file, form.value('debug_file') ?? file.name);
      return c.text('OK');
    });
  });

  // The client puts /v1 after the address that it is given.
  for (const root of ['/symbols/v1', '/v1']) {
    app.get(`${root}/symbols/:name/:request{[0-9a-fA-F]+:checkStatus}`, async (c) => {
      await mayWrite(c);
      const [id = ''] = (c.req.param('request') ?? '').toLowerCase().split(':');
      const isFound = (await symbols.withKeys([id])).some(({ format }) => format === 'breakpad');
      return reply({ status: isFound ? 'FOUND' : 'MISSING' });
    });

    app.post(`${root}/:request{uploads:create}`, async (c) => {
      await mayWrite(c);
      const key = newSecret();
      await queries
        .insertInto('symbol_uploads')
        .values({ hash: hashOfSecret(key), created: Date.now(), result: null })
        .execute();
      const base = services.config.publicUrl?.replace(/\/$/, '') ?? new URL(c.req.url).origin;
      return reply({ uploadUrl: `${base}/symbols/v1/uploads/${key}`, uploadKey: key });
    });

    // The body only repeats what the file says of itself.
    app.post(`${root}/uploads/:request{[0-9a-f]+:complete}`, async (c) => {
      await mayWrite(c);
      const [key = ''] = (c.req.param('request') ?? '').split(':');
      const upload = await queries
        .selectFrom('symbol_uploads')
        .select('result')
        .where('hash', '=', hashOfSecret(key))
        .executeTakeFirst();
      if (!upload?.result) throw new Refusal(404, 'No file has been uploaded under that key.');
      return reply({ result: upload.result });
    });
  }

  // The client sends no token here. The key stands for one, for one file and one hour.
  app.put('/symbols/v1/uploads/:key', async (c) => {
    const hash = hashOfSecret(c.req.param('key'));
    const upload = await queries
      .selectFrom('symbol_uploads')
      .selectAll()
      .where('hash', '=', hash)
      .executeTakeFirst();
    if (!upload || upload.result || upload.created < Date.now() - UPLOAD_KEY_MS) {
      throw new Refusal(401, 'The upload key is not known, or has been used.');
    }
    const { isNew } = await Staging.during(storage.temporaryFolder, async (staging) =>
      symbols.add(await staging.write(bodyOf(c.env.incoming, SYMBOL_LIMITS)), 'symbols'),
    );
    await queries
      .updateTable('symbol_uploads')
      .set({ result: isNew ? 'OK' : 'DUPLICATE_DATA' })
      .where('hash', '=', hash)
      .execute();
    return c.text('OK');
  });
}

/** The clients read replies with patterns that need exactly one blank after each colon. */
function reply(fields: Record<string, string>): Response {
  return new Response(JSON.stringify(fields, null, 2), { headers: { 'content-type': 'application/json' } });
}
