// The one HTTP client: timeouts, cancelling, size bounds, proxies, and redirects that keep secrets on their host.
import { pipeline, type Readable } from 'node:stream';
import zlib from 'node:zlib';
import type { Dispatcher } from 'undici';
import { basicAuthorization, routeTo } from './dispatcher';
import { messageOf } from './errors';
import { LIMITS } from './limits';
import { unlessAborted } from './pace';
import { proxyFor, type ProxySettings } from './proxy';

const DEFAULT_TIMEOUT_MS = 30_000;

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** Any other header may hold a secret, so it goes only to the origin that it was given for. */
const PUBLIC_HEADERS = new Set(['accept', 'accept-encoding', 'user-agent']);

export interface HttpRequest extends ProxySettings {
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  headers?: Record<string, string>;
  /** A stream comes from a function, since a redirect needs it again. */
  body?: string | Uint8Array | (() => Readable);
  signal?: AbortSignal;
  /** The longest silence, before the reply or within it. */
  timeoutMs?: number;
  /** The most bytes of the reply's body, after decompression. */
  maxBytes?: number;
  /** A redirect that this refuses is itself the reply. */
  mayRedirectTo?: (url: URL) => boolean;
}

/** Read the body once, or discard it. */
export interface HttpResponse {
  status: number;
  /** By lower-case name. */
  headers: Partial<Record<string, string>>;
  /** The body's size, where the server tells it. */
  size?: number;
  /** Where the reply leads, if `mayRedirectTo` refused that. */
  refusedRedirect?: URL;
  chunks(): AsyncIterable<Uint8Array>;
  text(): Promise<string>;
  discard(): void;
}

/** No complete reply came. An error status is a reply, not an HttpError. */
export class HttpError extends Error {
  override readonly name = 'HttpError';

  constructor(
    url: string,
    readonly reason: string,
  ) {
    super(`${displayUrl(url)}: ${reason}`);
  }
}

/** The address without its password and query, which may hold secrets. */
export function displayUrl(url: string): string {
  return url.replace(/^(\w+:\/\/)[^/]*@/, '$1').split(/[?#]/, 1)[0] ?? '';
}

/** Rejects with an HttpError, or with the signal's reason when cancelled. */
export async function httpRequest(address: string, request: HttpRequest = {}): Promise<HttpResponse> {
  try {
    // undici heeds the signal only once it has a connection.
    return await unlessAborted(followRedirects(address, request), request.signal);
  } catch (error) {
    throw failure(address, request, error);
  }
}

async function followRedirects(address: string, request: HttpRequest): Promise<HttpResponse> {
  let url = new URL(address);
  let { method = 'GET', body } = request;
  let headers = firstHeaders(url, request);
  const timeout = request.timeoutMs ?? DEFAULT_TIMEOUT_MS;
  for (let hop = 0; hop <= LIMITS.redirects; hop++) {
    if (!/^https?:$/.test(url.protocol)) throw new Error(`${url.protocol} is not HTTP or HTTPS`);
    const { dispatcher, ...route } = await routeTo(url, proxyFor(url, request));
    const reply = await dispatcher.request({
      ...route,
      method,
      headers: { ...headers, ...route.headers },
      body: typeof body === 'function' ? body() : body,
      signal: request.signal,
      headersTimeout: timeout,
      bodyTimeout: timeout,
    });
    const response = toResponse(address, request, reply);
    const { location } = response.headers;
    if (!REDIRECTS.has(response.status) || location === undefined) return response;
    response.discard();
    const next = new URL(location, url);
    if (url.protocol === 'https:' && next.protocol === 'http:') {
      throw new Error('it redirects from HTTPS to plain HTTP');
    }
    if (request.mayRedirectTo?.(next) === false) return { ...response, refusedRedirect: next };
    if (response.status === 303 && method !== 'HEAD') [method, body] = ['GET', undefined];
    if (next.origin !== url.origin) {
      if (body !== undefined) throw new Error(`it redirects the upload to another host, ${next.host}`);
      headers = Object.fromEntries(Object.entries(headers).filter(([name]) => PUBLIC_HEADERS.has(name)));
    }
    url = next;
  }
  throw new Error(`it redirects more than ${LIMITS.redirects} times`);
}

function firstHeaders(url: URL, request: HttpRequest): Record<string, string> {
  const headers: Record<string, string> = { 'user-agent': 'Crashscene', 'accept-encoding': 'gzip' };
  const authorization = basicAuthorization(url);
  if (authorization) headers.authorization = authorization;
  for (const [name, value] of Object.entries(request.headers ?? {})) headers[name.toLowerCase()] = value;
  return headers;
}

function toResponse(address: string, request: HttpRequest, reply: Dispatcher.ResponseData): HttpResponse {
  const headers = Object.fromEntries(
    Object.entries(reply.headers).map(([name, value]) => [name, [value].flat().join(', ')]),
  );
  const compressed = /gzip|deflate/i.test(headers['content-encoding'] ?? '') && request.method !== 'HEAD';
  const size = compressed ? NaN : Number(headers['content-length']);
  const maxBytes = request.maxBytes ?? LIMITS.smallFileBytes;
  const overLimit = (): Error => new Error(`the reply is larger than the limit of ${maxBytes} bytes`);
  // An error that comes before anyone reads is met by the reader; unheard, it would end the process.
  reply.body.on('error', () => {});

  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      if (size > maxBytes) throw overLimit();
      const body: Readable = compressed ? pipeline(reply.body, zlib.createUnzip(), () => {}) : reply.body;
      let received = 0;
      for await (const chunk of body as AsyncIterable<Uint8Array>) {
        received += chunk.length;
        if (received > maxBytes) throw overLimit();
        yield chunk;
      }
    } catch (error) {
      throw failure(address, request, error);
    } finally {
      reply.body.destroy();
    }
  }

  return {
    status: reply.statusCode,
    headers,
    size: Number.isFinite(size) ? size : undefined,
    chunks,
    async text() {
      const parts: Uint8Array[] = [];
      for await (const chunk of chunks()) parts.push(chunk);
      return new TextDecoder().decode(Buffer.concat(parts));
    },
    // Reading a short body to its end keeps the connection for the next request.
    discard: () => void (size <= 64 * 1024 ? reply.body.resume() : reply.body.destroy()),
  };
}

const CAUSES: Partial<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was cut',
  ENOTFOUND: 'there is no host of that name',
  EAI_AGAIN: 'the host name could not be looked up',
  ERR_INVALID_URL: 'the address, or that of the proxy, is not a valid URL',
  UND_ERR_SOCKET: 'the connection was cut',
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: 'the connection was cut',
  UND_ERR_CONNECT_TIMEOUT: 'it did not answer in time',
  UND_ERR_HEADERS_TIMEOUT: 'it did not answer in time',
  UND_ERR_BODY_TIMEOUT: 'the reply stalled',
};

function failure(address: string, { signal }: HttpRequest, error: unknown): unknown {
  if (signal?.aborted) return signal.reason;
  const code = (error as NodeJS.ErrnoException | undefined)?.code ?? '';
  return new HttpError(address, CAUSES[code] ?? messageOf(error));
}
