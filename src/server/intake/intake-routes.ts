// The routes that need no token. Each client is answered in its own convention.
import type { Hono } from 'hono';
import { timingSafeEqual } from 'node:crypto';
import type { Field } from '../../model/crash';
import type { ApiReceipt } from '../../model/server-api';
import { credentialOf } from '../access';
import { bodyOf, parseJson, smallBodyOf } from '../body';
import { Form } from '../form';
import { jsonReply } from '../json-reply';
import { asRefusal, Refusal } from '../refusal';
import type { Services, WebContext, WebEnvironment } from '../services';
import { Staging } from '../storage/staging';
import { hashOfSecret } from '../tokens';
import { CRASHRPT, crashRptUpload, isCrashRpt, minidumpUpload } from './form-uploads';
import { RateLimit, senderOf } from './rate-limit';
import { receiptFor } from './receipt';
import type { Upload } from './report-store';
import { encodedUpload, plainUpload } from './text-uploads';
import { submitCore, submitWhoopsie } from './whoopsie';

const SYSTEM = ':system{[0-9a-fA-F]{128}}';
const REPORT = ':id{[0-9a-f-]{36}}';

type Handler = (c: WebContext, services: Services, staging: Staging) => Promise<Response>;

export function addIntakeRoutes(app: Hono<WebEnvironment>, services: Services): void {
  const rateLimit = new RateLimit(services.config.intake.perMinute);
  const post = (path: string, handler: Handler): void =>
    void app.post(path, async (c) => {
      try {
        rateLimit.admit(addressOf(c, services));
        checkKey(c, services.config.intake.key);
        return await Staging.during(services.storage.temporaryFolder, (staging) =>
          handler(c, services, staging),
        );
      } catch (error) {
        const { status, message, headers } = asRefusal(error);
        // CrashRpt takes a number at the start of the body for the status.
        return wantsText(c) || handler === submitWhoopsie || handler === submitCore
          ? new Response(`${status} ${message}`, { status, headers })
          : jsonReply({ error: message }, status, headers);
      }
    });

  post('/submit', submit);
  post('/submit/', submit);
  post('/api/crash-reports/submit', submitTigerBug);
  // whoopsie appends to the address that it is given, so a key can only be part of the path.
  for (const base of ['/submit', '/submit/key/:key', '']) {
    post(`${base}/${SYSTEM}`, submitWhoopsie);
    post(`${base}/${REPORT}/submit-core/:arch/${SYSTEM}`, submitCore);
  }
  post('/submit/key/:key', submit);
}

async function submit(c: WebContext, services: Services, staging: Staging): Promise<Response> {
  if (isForm(c)) return submitForm(c, services, staging);
  return jsonReply(await acceptAndWait(services, await readText(c, services, staging)), 201);
}

async function submitTigerBug(c: WebContext, services: Services, staging: Staging): Promise<Response> {
  const receipt = await acceptAndWait(services, await readText(c, services, staging));
  return jsonReply({ ...receipt, crash_report_id: receipt.id, is_duplicate: receipt.frequency > 1 }, 201);
}

async function submitForm(c: WebContext, services: Services, staging: Staging): Promise<Response> {
  const form = new Form();
  try {
    await form.read(bodyOf(c.env.incoming, services.limits), c.req.header('content-type') ?? '', staging);
    if (isCrashRpt(form)) {
      await services.reports.accept(await crashRptUpload(form));
      return c.text('200 Success.');
    }
    const upload = minidumpUpload(form, queryOf(c));
    // Crashpad and Breakpad take the whole body for the id, and some only 200 for success.
    if (wantsText(c)) return c.text((await services.reports.accept(upload)).id);
    return jsonReply(await acceptAndWait(services, upload));
  } catch (error) {
    const refusal = asRefusal(error);
    throw isCrashRpt(form) && refusal.status >= 500
      ? new Refusal(CRASHRPT.notSaved, refusal.message)
      : refusal;
  }
}

async function readText(c: WebContext, services: Services, staging: Staging): Promise<Upload> {
  const { config, limits } = services;
  const [type, query, sender] = [c.req.header('content-type') ?? '', queryOf(c), addressOf(c, services)];
  if (!/^application\/(?:json|x-www-form-urlencoded)/i.test(type)) {
    return plainUpload(await staging.write(bodyOf(c.env.incoming, limits)), query, sender);
  }
  const body = await smallBodyOf(c.env.incoming, limits);
  if (/json/i.test(type)) return encodedUpload(parseJson(body), query, sender, config, staging);
  const form = new URLSearchParams(body.toString());
  // curl calls any body a form unless it is told otherwise.
  return form.has('report') || form.has('id')
    ? encodedUpload(Object.fromEntries(form), query, sender, config, staging)
    : plainUpload(await staging.write([body]), query, sender);
}

async function acceptAndWait(services: Services, upload: Upload): Promise<ApiReceipt> {
  return receiptFor(services, await services.reports.accept({ ...upload, isAwaited: true }));
}

function isForm(c: WebContext): boolean {
  return /^multipart\/form-data/i.test(c.req.header('content-type') ?? '');
}

function wantsText(c: WebContext): boolean {
  return isForm(c) && !c.req.header('accept')?.includes('application/json');
}

export function queryOf(c: WebContext): Field[] {
  return Object.entries(c.req.query()).flatMap(([name, value]) => (name === 'key' ? [] : { name, value }));
}

function addressOf(c: WebContext, { config }: Services): string {
  // The proxy adds the last address. Those before it are only what the client claims.
  const forwarded = config.intake.trustProxy ? c.req.header('x-forwarded-for')?.split(',').at(-1) : undefined;
  return senderOf(forwarded ?? c.env.incoming.socket.remoteAddress ?? '');
}

function checkKey(c: WebContext, key: string | undefined): void {
  if (key === undefined) return;
  const given = c.req.param('key') ?? c.req.query('key') ?? credentialOf(c) ?? '';
  if (!timingSafeEqual(Buffer.from(hashOfSecret(given)), Buffer.from(hashOfSecret(key)))) {
    throw new Refusal(401, 'This server takes reports only with its key.');
  }
}
