// One symbol server: which paths to ask it for, and how to ask patiently.
import { displayUrl, HttpError, httpRequest, type HttpResponse } from '../../io/http';
import { LIMITS } from '../../io/limits';
import type { ProxySettings } from '../../io/proxy';
import { sleep } from '../../io/sleep';
import { decodeText } from '../../io/text';
import type { Wanted } from '../search/module-ids';
import { layoutsOf, namesOn } from './known-servers';
import { asCabinet, asPointer, inTwoTiers, storePaths, type Layout, type StorePath } from './layouts';
import { POINTER_BYTES } from './pointers';

/** Some stores serve only clients that name themselves as SymSrv does. */
const USER_AGENT = 'Microsoft-Symbol-Server/10.0.0.0 (compatible; Crashscene)';
/** debuginfod may have to unpack a large package before it answers. */
const TIMEOUT_MS = 90_000;
/** Buckets answer 403 for what they lack, and debuginfod 406 for what is too large. */
const MISSES = new Set([400, 403, 404, 406, 410]);
const PASSING_FAILURES = new Set([429, 500, 502, 503, 504]);
const RETRY_PAUSES_MS = [250, 1000];
const LONGEST_PAUSE_MS = 10_000;
/** How long a server that failed is left alone, so that each module does not wait for it again. */
const REST_MS = 60_000;

export function isWebPage({ headers }: HttpResponse): boolean {
  return headers['content-type']?.includes('html') ?? false;
}

/** The first few kilobytes as text. The rest is dropped. */
export async function startOfBody(response: HttpResponse): Promise<string> {
  let bytes: number[] = [];
  for await (const chunk of response.chunks()) {
    bytes = [...bytes, ...chunk.subarray(0, POINTER_BYTES)];
    if (bytes.length >= POINTER_BYTES) break;
  }
  return decodeText(Uint8Array.from(bytes));
}

export class SymbolServer {
  /** The address without secrets. */
  readonly label: string;
  private readonly base: URL;
  private readonly isPublic: boolean;
  private layouts: Layout[];
  private twoTiers?: boolean;
  private failure?: { error: HttpError; until: number };
  /** Why the misses of a server that has never yet served a file may really be refusals. */
  doubt?: string;
  private hasServed = false;

  /** Throws for an invalid address. */
  constructor(
    url: string,
    layouts: Layout[] | undefined,
    private readonly proxy: ProxySettings,
  ) {
    this.base = new URL(url);
    this.base.pathname = this.base.pathname.replace(/\/?$/, '/');
    this.label = displayUrl(this.base.href).slice(0, -1);
    const known = layoutsOf(this.base);
    this.isPublic = known !== undefined;
    this.layouts = known ?? layouts ?? ['symsrv', 'breakpad', 'debuginfod', 'ssqp'];
  }

  /** Plain files first, in every layout; then SymSrv's cabinets and pointers. */
  pathsFor(wanted: Wanted): StorePath[] {
    // For Windows, SSQP is SymSrv's layout in lower case, and the public servers ignore case.
    const layouts = this.layouts.filter(
      (layout) => !(layout === 'ssqp' && wanted.kind === 'pe' && this.isPublic),
    );
    const plain = namesOn(this.base, wanted).flatMap((named) => storePaths(named, layouts));
    const symsrv = plain.filter(({ layout }) => layout === 'symsrv');
    const others = (rename: (segments: string[]) => string[]): StorePath[] =>
      symsrv.map((path) => ({ ...path, segments: rename(path.segments) }));
    return [...plain, ...others(asCabinet), ...others(asPointer)];
  }

  async urlOf({ layout, segments }: StorePath, signal: AbortSignal): Promise<string> {
    const tiered = layout === 'symsrv' && (await this.hasTwoTiers(signal));
    return this.join(tiered ? inTwoTiers(segments) : segments);
  }

  /** Whether `url` lies on this server, below its path. */
  covers(url: string): boolean {
    return URL.canParse(url) && new URL(url).href.startsWith(`${this.label}/`);
  }

  /** Asks in this layout first from now on. */
  prefer(layout: Layout): void {
    this.layouts = [...new Set([layout, ...this.layouts])];
    this.hasServed = true;
    this.doubt = undefined;
  }

  noteDoubt(doubt: string): void {
    if (!this.hasServed) this.doubt = doubt;
  }

  /** Undefined where the server has no such file. Throws an HttpError where it cannot tell. */
  async get(url: string, signal: AbortSignal): Promise<HttpResponse | undefined> {
    if (this.failure && Date.now() < this.failure.until) throw this.failure.error;
    for (let attempt = 0; ; attempt++) {
      const response = await this.request(url, signal);
      const { status, headers } = response;
      if (status === 200) return response;
      // debuginfod answers a path that it does not understand as if it were overloaded.
      if (status === 503 && (await startOfBody(response)).startsWith('webapi error')) {
        this.layouts = ['debuginfod'];
        return undefined;
      }
      response.discard();
      if (status === 403) this.noteDoubt('it answered "forbidden"');
      if (MISSES.has(status)) return undefined;
      const wait = Number(headers['retry-after']) * 1000 || RETRY_PAUSES_MS[attempt];
      if (
        !PASSING_FAILURES.has(status) ||
        attempt >= RETRY_PAUSES_MS.length ||
        !wait ||
        wait > LONGEST_PAUSE_MS
      ) {
        const advice = status === 401 ? ', so it needs a user name and password in its address' : '';
        throw this.rest(new HttpError(url, `it answered with status ${status}${advice}`));
      }
      await sleep(wait, signal);
    }
  }

  private async request(url: string, signal: AbortSignal): Promise<HttpResponse> {
    const settings = { ...this.proxy, signal, timeoutMs: TIMEOUT_MS, maxBytes: LIMITS.unpackedFileBytes };
    try {
      return await httpRequest(url, { ...settings, headers: { 'user-agent': USER_AGENT } });
    } catch (error) {
      throw error instanceof HttpError ? this.rest(error) : error;
    }
  }

  private rest(error: HttpError): HttpError {
    this.failure = { error, until: Date.now() + REST_MS };
    return error;
  }

  private async hasTwoTiers(signal: AbortSignal): Promise<boolean> {
    if (this.twoTiers === undefined && !this.isPublic) {
      const marker = await this.get(this.join(['index2.txt']), signal);
      marker?.discard();
      // A server that answers every path with a page has no such marker.
      this.twoTiers = marker !== undefined && !isWebPage(marker);
    }
    return this.twoTiers ?? false;
  }

  /** Keeps the base's password and query, which may hold an access token. */
  private join(segments: string[]): string {
    const url = new URL(this.base);
    url.pathname += segments.map(encodeURIComponent).join('/');
    return url.href;
  }
}
