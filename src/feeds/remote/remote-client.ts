// Reads a service's JSON. Each reply is validated, reused until the next refresh, and kept for being offline.
import * as v from 'valibot';
import { joinPath } from '../../io/files';
import { shortHash } from '../../io/hash';
import type { HttpRequest, HttpResponse } from '../../io/http';
import { LIMITS } from '../../io/limits';
import { PrivateFolder } from '../../io/private-folder';
import type { Page } from '../feed';
import { hostOf, KIND_NAMES, type RemoteAccess } from './access';
import { keyOf, queryText, type Parameters } from './parameters';
import { isRemoteError, RemoteError } from './remote-error';
import { Requests, type Protocol } from './requests';

const KEPT_BYTES = 256 * 1024 * 1024;
const MOST_REMEMBERED = 500;
const KEPT_HEADERS = ['link', 'x-hits'];

const KeptSchema = v.object({
  version: v.literal(1),
  time: v.number(),
  headers: v.record(v.string(), v.string()),
  json: v.unknown(),
});

export interface Reply<Json> {
  json: Json;
  headers: HttpResponse['headers'];
}

/** Only what a schema lets through is kept, and it is checked again when read, so a schema must not transform. */
type Schema<Json> = v.GenericSchema<unknown, Json>;

export class RemoteClient {
  /** Set once a kept reply has stood in, until the next refresh. */
  stale: Page<never>['stale'];
  private readonly requests: Requests;
  private readonly kept: PrivateFolder;
  private readonly remembered = new Map<string, Promise<Reply<unknown>>>();

  constructor(
    private readonly access: RemoteAccess,
    protocol: Protocol,
  ) {
    this.kept = new PrivateFolder(joinPath(access.folder, 'replies-v1'), KEPT_BYTES);
    this.requests = new Requests(access, protocol, this.kept);
  }

  async get<Json>(schema: Schema<Json>, path: string, parameters: Parameters = {}): Promise<Json> {
    return (await this.getReply(schema, path, parameters)).json;
  }

  getReply<Json>(schema: Schema<Json>, path: string, parameters: Parameters = {}): Promise<Reply<Json>> {
    const key = path + keyOf(parameters);
    const known = this.remembered.get(key);
    if (known) return known as Promise<Reply<Json>>;
    const reply = this.load(schema, path + queryText(parameters), `${shortHash(key)}.json`);
    if (this.remembered.size >= MOST_REMEMBERED) this.remembered.clear();
    this.remembered.set(key, reply);
    reply.catch(() => this.remembered.delete(key));
    return reply;
  }

  /** A request whose reply is not kept. One that changes something must give its method. */
  async call<Json>(schema: Schema<Json>, path: string, request: HttpRequest = {}): Promise<Json> {
    try {
      return (await this.exchange(schema, path, request)).json;
    } finally {
      if (request.method) this.refresh();
    }
  }

  async *download(path: string, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
    yield* (await this.requests.send(path, { maxBytes: LIMITS.unpackedFileBytes, signal })).chunks();
  }

  refresh(): void {
    this.remembered.clear();
    this.requests.forgetOutage();
    this.stale = undefined;
  }

  private async load<Json>(schema: Schema<Json>, path: string, file: string): Promise<Reply<Json>> {
    try {
      const reply = await this.exchange(schema, path);
      // A full disk costs only the offline copy.
      await this.kept
        .write(file, [JSON.stringify({ version: 1, time: Date.now(), ...reply })])
        .catch(() => {});
      return reply;
    } catch (error) {
      if (!isRemoteError(error, 'unreachable')) throw error;
      const kept = v.safeParse(
        v.object({ ...KeptSchema.entries, json: schema }),
        await this.kept.readJson(file),
      );
      if (!kept.success) throw error;
      const { time, headers, json } = kept.output;
      this.stale = { since: Math.min(time, this.stale?.since ?? time), cause: error.message };
      return { json, headers };
    }
  }

  private async exchange<Json>(
    schema: Schema<Json>,
    path: string,
    request?: HttpRequest,
  ): Promise<Reply<Json>> {
    const response = await this.requests.send(path, request);
    const json = await this.requests.readJson(response);
    const result = v.safeParse(schema, json, { abortEarly: true });
    const headers = Object.entries(response.headers).filter(([name]) => KEPT_HEADERS.includes(name));
    if (result.success) return { json: result.output, headers: Object.fromEntries(headers) };
    const { source } = this.access;
    const advice = `Check that this is the address of your ${KIND_NAMES[source.kind].replace('Team', 'team')}.`;
    // The sign-in page of a proxy or a guest network is as good as being offline.
    if (json === undefined) throw new RemoteError('unreachable', `${hostOf(source)} sent no JSON. ${advice}`);
    const field = v.getDotPath(result.issues[0]) ?? 'the top level';
    throw new RemoteError(
      'refused',
      `${hostOf(source)} sent a reply in which "${field}" is wrong. ${advice}`,
    );
  }
}
