// All routes. Whatever is not intake or health needs a token.
import { Hono } from 'hono';
import fs from 'node:fs/promises';
import { API_ROOT } from '../model/server-api';
import { authorize, credentialOf } from './access';
import { ADMIN_ROUTES } from './api/admin-routes';
import { BUCKET_ROUTES } from './api/bucket-routes';
import { CRASH_ROUTES } from './api/crash-routes';
import { describeApi } from './api/openapi';
import { scopeOf, type Route } from './api/route';
import { TRIAGE_ROUTES } from './api/triage-routes';
import { checked, parseJson, smallBodyOf } from './body';
import { MEGABYTE } from './config';
import { addIntakeRoutes } from './intake/intake-routes';
import { jsonReply } from './json-reply';
import { log } from './log';
import { asRefusal, Refusal } from './refusal';
import type { Services, WebContext, WebEnvironment } from './services';
import { addSymUploadRoutes } from './symbols/sym-upload';
import { addSymbolServerRoutes } from './symbols/symbol-server';

const ROUTES = [...BUCKET_ROUTES, ...TRIAGE_ROUTES, ...CRASH_ROUTES, ...ADMIN_ROUTES];

export function createApp(services: Services): Hono<WebEnvironment> {
  const app = new Hono<WebEnvironment>();
  app.use(async (c, next) => {
    const start = performance.now();
    await next();
    // The route, not the path, which may hold a key or the id of a machine.
    const route = c.req.matchedRoutes.at(c.req.routeIndex)?.path.replace(/\{[^/]{0,64}\}(?=\/|$)/g, '');
    const { status } = c.res;
    if (route === '/health' && status === 200) return;
    log(status < 500 ? 'info' : 'error', 'request', {
      method: c.req.method,
      route,
      status,
      ms: Math.round(performance.now() - start),
    });
  });
  app.onError((error) => {
    const { status, message, headers } = asRefusal(error);
    return jsonReply({ error: message }, status, headers);
  });

  app.get('/health', async (c) => {
    const problem = await problemOf(services);
    return c.json({ status: problem ? 'failing' : 'ok', problem }, problem ? 503 : 200);
  });
  addIntakeRoutes(app, services);
  addSymUploadRoutes(app, services);
  addSymbolServerRoutes(app, services);
  for (const route of ROUTES) {
    app.on(route.method, API_ROOT + route.path.replace(/\{(\w+)\}/g, ':$1'), (c) =>
      serve(route, c, services),
    );
  }
  app.get(`${API_ROOT}/openapi.json`, async (c) => {
    await authorize(services.tokens, credentialOf(c), 'read');
    return c.json(describeApi(ROUTES));
  });
  app.all('*', async (c) => {
    await authorize(
      services.tokens,
      credentialOf(c),
      'read',
      c.req.path.startsWith('/symbols') ? 'Basic' : 'Bearer',
    );
    throw new Refusal(404, 'There is no such route.');
  });
  return app;
}

async function serve(route: Route, c: WebContext, services: Services): Promise<Response> {
  const token = await authorize(services.tokens, credentialOf(c), scopeOf(route));
  const path: Record<string, string> = c.req.param();
  if (!Object.values(path).every((part) => /^[\w-]{1,64}$/.test(part)))
    throw new Refusal(404, 'There is no such id.');
  const query = route.query && checked(route.query, c.req.query());
  const body =
    typeof route.body === 'object'
      ? checked(route.body, parseJson(await smallBodyOf(c.env.incoming)))
      : undefined;
  const reply = await route.handle({ c, services, token, path, query, body });
  if (reply instanceof Response) return reply;
  return route.reply ? jsonReply(reply, route.status) : c.body(null, 204);
}

async function problemOf({ storage, stopping }: Services): Promise<string | null> {
  if (stopping.aborted) return 'The server is stopping.';
  const clock = await storage.database.queries
    .selectFrom('clock')
    .selectAll()
    .execute()
    .catch(() => undefined);
  if (!clock) return 'The database cannot be reached.';
  const disk = await fs.statfs(storage.temporaryFolder).catch(() => undefined);
  if (!disk) return 'The data folder cannot be reached.';
  return disk.blocks > 0 && disk.bavail * disk.bsize < MEGABYTE ? 'The disk is full.' : null;
}
