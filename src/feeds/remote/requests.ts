// Requests to one service: one at a time, within its rate limit, and with errors that say what to do.
import * as v from 'valibot';
import { HttpError, httpRequest, type HttpRequest, type HttpResponse } from '../../io/http';
import { jsonOrUndefined } from '../../io/json-text';
import { LIMITS } from '../../io/limits';
import { unlessAborted } from '../../io/pace';
import type { PrivateFolder } from '../../io/private-folder';
import { sleep } from '../../io/sleep';
import { hostOf, type RemoteAccess } from './access';
import { RemoteError, type RemoteErrorKind } from './remote-error';

const SECOND = 1000;
/** A longer pause is not sat out: what was kept is shown instead. */
const LONGEST_WAIT = 10 * SECOND;
const USUAL_PAUSE = 60 * SECOND;
const LONGEST_PAUSE = 3600 * SECOND;
const MOST_RETRIES = 3;
/** After one request has timed out, those behind it in the queue should not each do the same. */
const OUTAGE_MEMORY = 5 * SECOND;
const PAUSE_FILE = 'paused-until.json';
const KINDS: Partial<Record<number, RemoteErrorKind>> = { 403: 'forbidden', 404: 'missing', 409: 'conflict' };

export interface Protocol {
  /** What follows the service's address in every request. */
  root: string;
  authorization(token: string): Record<string, string>;
  needsToken: boolean;
}

export const bearer: Protocol['authorization'] = (token) => ({ authorization: `Bearer ${token}` });

type Headers = HttpResponse['headers'];

export class Requests {
  private queue: Promise<unknown> = Promise.resolve();
  private pausedUntil?: number;
  private outage?: { until: number; error: RemoteError };

  constructor(
    private readonly access: RemoteAccess,
    private readonly protocol: Protocol,
    /** A pause is written down, so that it also holds after a reload. */
    private readonly folder: PrivateFolder,
  ) {}

  /** Resolves with a successful reply, or rejects with a RemoteError or the signal's reason. */
  send(path: string, request: HttpRequest = {}): Promise<HttpResponse> {
    const result = this.queue.then(() => this.sendWithRetries(path, request));
    this.queue = result.catch(() => {});
    return unlessAborted(result, request.signal);
  }

  /** Undefined for a body that is not JSON. */
  async readJson(response: HttpResponse): Promise<unknown> {
    return jsonOrUndefined(await response.text().catch((error: unknown) => this.lost(error)));
  }

  forgetOutage(): void {
    this.outage = undefined;
  }

  private async sendWithRetries(path: string, request: HttpRequest): Promise<HttpResponse> {
    const { source, token, proxy, environment } = this.access;
    if (this.protocol.needsToken && !token) throw new RemoteError('token', `${this.host} needs a token.`);
    if (!request.method && this.outage && Date.now() < this.outage.until) throw this.outage.error;
    for (let retries = 0; ; retries++) {
      await this.sitOutPause(retries > MOST_RETRIES ? -Infinity : LONGEST_WAIT, request.signal);
      request.signal?.throwIfAborted();
      const response = await httpRequest(source.url + this.protocol.root + path, {
        maxBytes: LIMITS.replyBytes,
        ...request,
        headers: { ...(token && this.protocol.authorization(token)), ...request.headers },
        proxy,
        environment,
      }).catch((error: unknown) => this.lost(error));
      const { status, headers } = response;
      if (status === 429 || headers['x-sentry-rate-limit-remaining'] === '0') await this.pause(headers);
      if (status < 300) return response;
      if (status !== 429) throw this.refusal(status, await this.readJson(response));
      response.discard();
    }
  }

  private async sitOutPause(patience: number, signal?: AbortSignal): Promise<void> {
    this.pausedUntil ??= Math.min(
      Number(await this.folder.readJson(PAUSE_FILE)) || 0,
      Date.now() + LONGEST_PAUSE,
    );
    const wait = this.pausedUntil - Date.now();
    if (wait > patience) {
      const seconds = Math.max(1, Math.ceil(wait / SECOND));
      throw new RemoteError(
        'unreachable',
        `The rate limit of ${this.host} is used up. Retry in ${seconds} s.`,
      );
    }
    if (wait > 0) await sleep(wait, signal);
  }

  private async pause(headers: Headers): Promise<void> {
    this.pausedUntil = Date.now() + Math.min(pauseAskedFor(headers), LONGEST_PAUSE);
    await this.folder.write(PAUSE_FILE, [String(this.pausedUntil)]).catch(() => {});
  }

  private lost(cause: unknown): never {
    if (!(cause instanceof HttpError)) throw cause;
    const error = new RemoteError('unreachable', `${this.host} cannot be reached: ${cause.reason}.`);
    this.outage = { until: Date.now() + OUTAGE_MEMORY, error };
    throw error;
  }

  private refusal(status: number, json: unknown): RemoteError {
    if (status === 401)
      return new RemoteError('token', `${this.host} did not accept the token. It may have been revoked.`);
    const detail = errorText(json).slice(0, 500).replace(/\.?$/, '.');
    const message = `${this.host} answered ${status}${detail === '.' ? '' : ': '}${detail}`;
    return new RemoteError(status >= 500 ? 'unreachable' : (KINDS[status] ?? 'refused'), message, json);
  }

  private get host(): string {
    return hostOf(this.access.source);
  }
}

/** Times are counted from the server's own clock, since this machine's may be off. */
function pauseAskedFor(headers: Headers): number {
  const serverNow = Date.parse(headers.date ?? '') || Date.now();
  const waits = [
    Number(headers['retry-after']) * SECOND,
    Date.parse(headers['retry-after'] ?? '') - serverNow,
    Number(headers['x-sentry-rate-limit-reset']) * SECOND - serverNow,
  ];
  return Math.max(waits.find(Number.isFinite) ?? USUAL_PAUSE, SECOND / 4);
}

const Text = v.fallback(v.optional(v.string()), undefined);
const ErrorSchema = v.object({ error: Text, detail: Text, errors: v.optional(v.unknown()) });

function errorText(json: unknown): string {
  const result = v.safeParse(ErrorSchema, json);
  const { error, detail, errors } = result.success ? result.output : {};
  return error ?? detail ?? JSON.stringify(errors) ?? '';
}
