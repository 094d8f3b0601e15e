// The services that this workspace is connected to, and their tokens.
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { sourceId, tokenInEnvironment, type RemoteAccess, type Service } from '../../feeds/remote/access';
import { proxySettings } from '../settings';
import type { RemoteSource } from '../../model/remote-source';

/** The format's version is in each key. */
const SOURCES_KEY = 'remote.sources.v1';
const tokenKey = ({ kind, url }: Service): string => `remote.token.v1 ${kind} ${url}`;

export interface ListedSource {
  id: string;
  source: RemoteSource;
  /** The team's configuration lists it. */
  isShared: boolean;
}

export class RemoteSources implements vscode.Disposable {
  /** The symbol servers of the connected team servers, each with its token as the password. */
  symbolPlaces: string[] = [];
  private shared: RemoteSource[] = [];
  private readonly symbolsChanged = new vscode.EventEmitter<void>();
  readonly onDidChangeSymbols = this.symbolsChanged.event;

  constructor(private readonly context: vscode.ExtensionContext) {}

  /** Those that the user added to this workspace. */
  get own(): RemoteSource[] {
    return this.context.workspaceState.get<RemoteSource[]>(SOURCES_KEY, []);
  }

  list(): ListedSource[] {
    const listed = (isShared: boolean) => (source: RemoteSource) =>
      [sourceId(source), { id: sourceId(source), source, isShared }] as const;
    return [...new Map([...this.own.map(listed(false)), ...this.shared.map(listed(true))]).values()];
  }

  /** What the feeds need. `shared` comes from the team's configuration, and is empty unless that is trusted. */
  async open(shared: RemoteSource[]): Promise<RemoteAccess[]> {
    this.shared = shared;
    const all = await Promise.all(this.list().map(({ source }) => this.accessTo(source)));
    const places = all.flatMap(symbolPlaceOf);
    if (places.join() !== this.symbolPlaces.join()) {
      this.symbolPlaces = places;
      this.symbolsChanged.fire();
    }
    return all;
  }

  /** A token is found only by the very address that it was given for. */
  async accessTo(source: RemoteSource): Promise<RemoteAccess> {
    // A locked keyring must not keep the other sources from loading.
    const stored = await this.context.secrets.get(tokenKey(source)).then(undefined, () => undefined);
    return {
      source,
      token: stored ?? tokenInEnvironment(source, process.env),
      folder: this.folderOf(source),
      ...proxySettings(),
    };
  }

  async add(source: RemoteSource, token: string | undefined): Promise<void> {
    if (token !== undefined) await this.context.secrets.store(tokenKey(source), token);
    if (!this.list().some(({ id }) => id === sourceId(source)))
      await this.context.workspaceState.update(SOURCES_KEY, [...this.own, source]);
  }

  /** Also forgets what was downloaded from it, and its token unless another source here needs that. */
  async remove({ id, source }: ListedSource): Promise<void> {
    const isNeeded = this.list().some(
      (other) => other.id !== id && tokenKey(other.source) === tokenKey(source),
    );
    const others = this.own.filter((other) => sourceId(other) !== id);
    await this.context.workspaceState.update(SOURCES_KEY, others);
    if (!isNeeded) await this.context.secrets.delete(tokenKey(source));
    await rm(this.folderOf(source), { recursive: true, force: true, maxRetries: 3 });
  }

  dispose(): void {
    this.symbolsChanged.dispose();
  }

  private folderOf(source: RemoteSource): string {
    return join(this.context.globalStorageUri.fsPath, 'remote', sourceId(source));
  }
}

function symbolPlaceOf({ source, token }: RemoteAccess): string[] {
  if (source.kind !== 'team-server' || !token) return [];
  return [`${source.url.replace('://', () => `://token:${encodeURIComponent(token)}@`)}/symbols`];
}
