// Requests to GitHub's REST API, one at a time and within its rate limits.
import * as v from 'valibot';
import { httpRequest } from '../io/http';
import { jsonOrUndefined } from '../io/json-text';
import { LIMITS } from '../io/limits';
import type { ProxySettings } from '../io/proxy';
import { sleep } from '../io/sleep';
import { apiUrlOf, type GitHubAccess } from './access';

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const MOST_RETRIES = 3;
/** Enough for the search limit, which starts anew each minute, but not for the hourly one. */
const LONGEST_WAIT = 5 * MINUTE;

export class GitHubError extends Error {
  override readonly name = 'GitHubError';

  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

export interface Clock {
  now(): number;
  sleep(milliseconds: number, signal?: AbortSignal): Promise<void>;
}

export interface RequestOptions {
  signal?: AbortSignal;
  /** Called before a pause that a rate limit asks for. */
  onWait?: (seconds: number) => void;
}

interface Reply {
  json: unknown;
  /** The path of the next page. */
  next?: string;
}

const ErrorSchema = v.object({
  message: v.string(),
  errors: v.fallback(
    v.array(v.object({ message: v.optional(v.string()), field: v.optional(v.string()) })),
    [],
  ),
});

export class GitHubRequests {
  private readonly apiUrl: string;
  private readonly cached = new Map<string, { etag: string; reply: Reply }>();
  /** Searches, writes and the rest each have their own limit. */
  private readonly notBefore = { search: 0, write: 0, core: 0 };
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly access: GitHubAccess & ProxySettings,
    private readonly clock: Clock = { now: Date.now, sleep },
  ) {
    this.apiUrl = apiUrlOf(access.origin);
  }

  /** A GET, or a POST of `body`. Rejects with a GitHubError or an HttpError. */
  send(path: string, options: RequestOptions, body?: object): Promise<Reply> {
    const result = this.queue.then(() => this.sendWithRetries(path, options, body));
    this.queue = result.catch(() => {});
    return result;
  }

  private async sendWithRetries(path: string, options: RequestOptions, body?: object): Promise<Reply> {
    const limit = body ? 'write' : path.startsWith('/search/') ? 'search' : 'core';
    for (let retries = 0; ; retries++) {
      await this.waitUntil(this.notBefore[limit], options);
      const { status, headers, json } = await this.exchange(path, options, body);
      const isSpent = headers['x-ratelimit-remaining'] === '0';
      const reset = isSpent ? this.resetTime(headers) : 0;
      this.notBefore[limit] = Math.max(reset, body ? this.clock.now() + SECOND : 0);
      const cached = this.cached.get(path);
      if (status === 304 && cached) return cached.reply;
      if (status < 300) {
        const reply = { json, next: this.nextPage(headers.link) };
        if (!body && headers.etag) this.cached.set(path, { etag: headers.etag, reply });
        return reply;
      }
      const message = errorText(json);
      const retryAfter = Number(headers['retry-after']) * SECOND;
      const isLimited =
        status === 429 || (status === 403 && (isSpent || retryAfter >= 0 || /rate limit/i.test(message)));
      if (!isLimited || retries === MOST_RETRIES) throw this.failure(status, message);
      this.notBefore[limit] =
        retryAfter >= 0 ? this.clock.now() + retryAfter : reset || this.clock.now() + MINUTE * 2 ** retries;
    }
  }

  private async exchange(
    path: string,
    { signal }: RequestOptions,
    body?: object,
  ): Promise<{ status: number; headers: Partial<Record<string, string>>; json: unknown }> {
    const { token, environment, proxy } = this.access;
    const etag = body ? undefined : this.cached.get(path)?.etag;
    const response = await httpRequest(this.apiUrl + path, {
      method: body ? 'POST' : 'GET',
      headers: {
        accept: 'application/vnd.github+json',
        'x-github-api-version': '2022-11-28',
        ...(token && { authorization: `Bearer ${token}` }),
        ...(etag && { 'if-none-match': etag }),
        ...(body && { 'content-type': 'application/json' }),
      },
      body: body && JSON.stringify(body),
      maxBytes: LIMITS.replyBytes,
      signal,
      environment,
      proxy,
    });
    return {
      status: response.status,
      headers: response.headers,
      json: jsonOrUndefined(await response.text()),
    };
  }

  /** Counted from the server's own time, since this machine's clock may be off. */
  private resetTime(headers: Partial<Record<string, string>>): number {
    const serverNow = Date.parse(headers.date ?? '') || this.clock.now();
    const wait = Number(headers['x-ratelimit-reset']) * SECOND - serverNow;
    return this.clock.now() + (Number.isNaN(wait) ? MINUTE : Math.max(wait, 0) + SECOND);
  }

  private async waitUntil(time: number, { signal, onWait }: RequestOptions): Promise<void> {
    const wait = time - this.clock.now();
    if (wait <= 0) return;
    if (wait > LONGEST_WAIT) {
      const advice = this.access.token ? '' : ' With a token or a sign-in the limit is higher.';
      throw new GitHubError(
        `GitHub's rate limit is used up for ${Math.ceil(wait / MINUTE)} minutes.${advice}`,
        429,
      );
    }
    if (wait > SECOND) onWait?.(Math.ceil(wait / SECOND));
    await this.clock.sleep(wait, signal);
  }

  /** A link to another server is not followed, since the token would go with it. */
  private nextPage(link = ''): string | undefined {
    const next = link.split(',').find((part) => part.includes('rel="next"'));
    const url = next?.slice(next.indexOf('<') + 1, next.indexOf('>'));
    return url?.startsWith(`${this.apiUrl}/`) ? url.slice(this.apiUrl.length) : undefined;
  }

  private failure(status: number, message: string): GitHubError {
    const refusal = this.access.token ? 'did not accept the token' : 'needs a token or a sign-in';
    const what = status === 401 ? refusal : `answered ${status}`;
    return new GitHubError(`${new URL(this.access.origin).host} ${what}${message && `: ${message}`}`, status);
  }
}

function errorText(json: unknown): string {
  const result = v.safeParse(ErrorSchema, json);
  if (!result.success) return '';
  const details = result.output.errors.flatMap((error) => error.message ?? error.field ?? []);
  return [result.output.message, ...details].join('; ').slice(0, 500);
}
