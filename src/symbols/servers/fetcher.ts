// Gets the files that do not lie ready on this machine: compressed, pointed to, or on the servers that were chosen.
import { messageOf } from '../../io/errors';
import { withFile } from '../../io/file-source';
import { stampOf } from '../../io/file-stamp';
import { parentPath } from '../../io/files';
import { displayUrl, HttpError, type HttpResponse } from '../../io/http';
import type { IndexCache } from '../../io/index-cache';
import { unpackFile } from '../../io/packed-file';
import type { ProxySettings } from '../../io/proxy';
import { decodeText } from '../../io/text';
import { baseName } from '../../model/paths';
import type { Findings } from '../search/findings';
import { idKeys, type Wanted } from '../search/module-ids';
import type { Intake, Taken } from './intake';
import type { Layout, StorePath } from './layouts';
import { Misses } from './misses';
import { POINTER_BYTES, readPointer } from './pointers';
import { isWebPage, startOfBody, SymbolServer } from './symbol-server';

const PROGRESS_INTERVAL_MS = 100;

export interface DownloadEvent {
  /** Without secrets. */
  url: string;
  /** The name of the module that the file is for. */
  module: string;
  state: 'progress' | 'done' | 'failed';
  received: number;
  total?: number;
}

interface FetcherSettings extends ProxySettings {
  intake: Intake;
  cache: IndexCache;
  chosenFolders(): string[];
  onDownload?: (event: DownloadEvent) => void;
}

export class Fetcher {
  private readonly servers: SymbolServer[] = [];
  private readonly invalidUrls: string[] = [];
  private downloads = new AbortController();

  constructor(private readonly settings: FetcherSettings) {}

  addServer(url: string, layouts?: Layout[]): void {
    const { proxy, environment } = this.settings;
    if (!URL.canParse(url)) return void this.invalidUrls.push(displayUrl(url));
    const server = new SymbolServer(url, layouts, { proxy, environment });
    if (!this.servers.some(({ label }) => label === server.label)) this.servers.push(server);
  }

  cancelDownloads(): void {
    this.downloads.abort();
  }

  allowDownloads(): void {
    if (this.downloads.signal.aborted) this.downloads = new AbortController();
  }

  /** Unpacks the compressed files, and follows the pointers, that the local search met. */
  async resolveIndirect(findings: Findings, signal: AbortSignal): Promise<void> {
    // The set grows while it is read, since a pointer can lead to a cabinet.
    for (const path of findings.indirect) {
      if (findings.complete) return;
      if (findings.fetched.has(path) || isInOtherBuildsFolder(path, findings.wanted)) continue;
      findings.fetched.add(path);
      try {
        if (baseName(path) !== 'file.ptr') await this.unpack(path, findings, signal);
        else
          this.follow(
            withFile(path, (file) => decodeText(file.read(0, POINTER_BYTES))),
            path,
            findings,
          );
      } catch (error) {
        signal.throwIfAborted();
        findings.refuse(path, 'unreachable', `cannot be used: ${messageOf(error)}`);
      }
    }
  }

  /** Asks each server in turn for what the module still lacks. */
  async download(findings: Findings, signal: AbortSignal): Promise<void> {
    const cancel = AbortSignal.any([signal, this.downloads.signal]);
    for (const url of this.invalidUrls) findings.refuse(url, 'unreachable', 'is not a valid address');
    for (const server of this.servers) {
      if (findings.complete || server.pathsFor(findings.wanted).length === 0) continue;
      try {
        cancel.throwIfAborted();
        await this.downloadFrom(server, findings, cancel);
        findings.searched.add(server.doubt ? `${server.label} (${server.doubt})` : server.label);
      } catch (error) {
        signal.throwIfAborted();
        const cause = error instanceof HttpError ? error.reason : messageOf(error);
        const reason = cancel.aborted
          ? 'was left out: downloads were cancelled'
          : `could not be used: ${cause}`;
        findings.refuse(server.label, 'unreachable', reason);
      }
    }
    await this.resolveIndirect(findings, signal);
  }

  private async downloadFrom(server: SymbolServer, findings: Findings, signal: AbortSignal): Promise<void> {
    const misses = this.missesOf(server.label, findings.wanted);
    const keyOf = (path: StorePath): string => [server.label, ...path.segments].join('/');
    // The list is made anew each time, since an executable tells the id of its PDB.
    const next = (): StorePath | undefined =>
      server
        .pathsFor(findings.wanted)
        .find((path) => findings.lacks(path.role) && !findings.fetched.has(keyOf(path)));
    try {
      for (let path = next(); path; path = next()) {
        const key = keyOf(path);
        findings.fetched.add(key);
        const missed = misses.get(key);
        const taken = missed
          ? missed.reason && { refusal: missed.reason }
          : await this.get(server, path, findings, signal);
        if (taken && 'path' in taken) {
          if (findings.consider(taken.path)) server.prefer(path.layout);
          continue;
        }
        if (!missed) misses.add(key, taken ? taken.refusal : undefined);
        if (taken) findings.refuse(key, 'damaged', taken.refusal);
      }
    } finally {
      misses.save();
    }
  }

  private async get(
    server: SymbolServer,
    path: StorePath,
    { wanted }: Findings,
    signal: AbortSignal,
  ): Promise<Taken | undefined> {
    let url = await server.urlOf(path, signal);
    let response = await server.get(url, signal);
    if (response && !isWebPage(response) && path.segments.at(-1) === 'file.ptr') {
      const target = readPointer(await startOfBody(response), this.settings.chosenFolders());
      if ('path' in target && stampOf(target.path, 'file') === undefined)
        return { refusal: notThere(target.path) };
      if (!('url' in target)) return target;
      const host = this.servers.find((each) => each.covers(target.url));
      if (!host) return { refusal: notChosen(target.url) };
      url = target.url;
      response = await host.get(url, signal);
    }
    const taken = response && (await this.receive(response, displayUrl(url), wanted, signal));
    if (!response || !taken || !('refusal' in taken) || !isWebPage(response)) return taken;
    server.noteDoubt('it answered with a web page, perhaps to sign in');
    return undefined;
  }

  private async receive(
    response: HttpResponse,
    url: string,
    wanted: Wanted,
    signal: AbortSignal,
  ): Promise<Taken> {
    const { intake, onDownload } = this.settings;
    const total = response.size ?? (Number(response.headers['x-debuginfod-size']) || undefined);
    let received = 0;
    const tell = (state: DownloadEvent['state']): void =>
      onDownload?.({ url, module: wanted.name, state, received, total });
    async function* counted(): AsyncGenerator<Uint8Array> {
      let told = performance.now();
      for await (const chunk of response.chunks()) {
        received += chunk.length;
        if (performance.now() - told >= PROGRESS_INTERVAL_MS) {
          told = performance.now();
          tell('progress');
        }
        yield chunk;
      }
    }
    let taken: Taken | undefined;
    tell('progress');
    try {
      return (taken = await intake.take(counted(), wanted, signal));
    } finally {
      response.discard();
      tell(taken && 'path' in taken ? 'done' : 'failed');
    }
  }

  private async unpack(path: string, findings: Findings, signal: AbortSignal): Promise<void> {
    const misses = this.missesOf(path, findings.wanted);
    const stamp = stampOf(path, 'file') ?? '';
    const refusal = misses.get(stamp)?.reason;
    const taken = refusal
      ? { refusal }
      : await this.settings.intake.take(unpackFile(path, signal), findings.wanted, signal, { path, stamp });
    if ('path' in taken) return void findings.consider(taken.path);
    findings.refuse(path, 'damaged', taken.refusal);
    if (!refusal) misses.add(stamp, taken.refusal);
    misses.save();
  }

  private follow(text: string, pointer: string, findings: Findings): void {
    const target = readPointer(text, this.settings.chosenFolders());
    if (!('path' in target))
      return findings.refuse(
        pointer,
        'unreachable',
        'url' in target ? notChosen(target.url) : target.refusal,
      );
    if (stampOf(target.path, 'file') === undefined)
      findings.refuse(pointer, 'unreachable', notThere(target.path));
    findings.consider(target.path);
  }

  private missesOf(source: string, { name, debugIds, codeId }: Wanted): Misses {
    return new Misses(this.settings.cache, [source, name, ...idKeys(debugIds, codeId)].join('|'));
  }
}

function notThere(path: string): string {
  return `points to ${path}, which is not there`;
}

function notChosen(url: string): string {
  return `points to ${displayUrl(url)}, which is not among the symbol paths`;
}

/** A store may hold thousands of builds of one module, far too many to unpack. */
function isInOtherBuildsFolder(path: string, { debugIds, codeId }: Wanted): boolean {
  const folder = baseName(parentPath(path)).toLowerCase();
  return (
    /^[0-9a-f]{9,40}$/.test(folder) && !idKeys(debugIds, codeId).some((key) => key.toLowerCase() === folder)
  );
}
