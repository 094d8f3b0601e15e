// The feeds of the workspace and how they are viewed. The tree, the pages and the commands all go through it.
import { access } from 'node:fs/promises';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { messageOf } from '../../io/errors';
import type { BucketQuery } from '../../model/bucket';
import type { SymbolChoices } from '../crash/symbol-choices';
import { log } from '../log';
import type { RemoteSources } from '../remote/remote-sources';
import { proxySettings, workspaceRoots } from '../settings';
import { WorkerClient } from '../workers/worker-client';
import type { BucketRef } from './bucket-ref';
import { closeWorker, openFeed, type BucketsWorker, type OpenFeed } from './open-feed';
import type { SavedState } from './saved-state';
import { watchPaths, watchTeamFiles } from './source-watcher';
import { queryOf, type ViewState } from './view-state';
import { LOCAL_FEED, type OpenedWorkspace, type Progress } from './worker/api';

export interface BucketWorkspace extends Omit<OpenedWorkspace, 'feeds' | 'teamRemotes'> {
  feeds: OpenFeed[];
  /** Where the crashes of local files get their symbols. */
  symbolPlaces?: string[];
}

type Change = 'crashes' | 'triage' | 'view';

export class BucketService implements vscode.Disposable {
  private client?: BucketsWorker;
  private opening?: Promise<BucketWorkspace>;
  /** Counts reloads, so that an opening which one has overtaken leaves no trace. */
  private generation = 0;
  private runningBatches = 0;
  private watchers?: vscode.Disposable;
  private readonly changed = new vscode.EventEmitter<Change>();
  private readonly progressed = new vscode.EventEmitter<Progress>();
  readonly onDidChange = this.changed.event;
  readonly onProgress = this.progressed.event;
  query: BucketQuery;
  /** The bucket that a command from the palette most likely means. */
  lastShown?: BucketRef;

  constructor(
    readonly saved: SavedState,
    readonly remotes: RemoteSources,
    private readonly symbols: SymbolChoices,
  ) {
    this.query = queryOf(this.view);
  }

  get view(): ViewState {
    return this.saved.get('view');
  }

  setView(change: Partial<ViewState>): void {
    this.saved.set('view', { ...this.view, ...change });
    this.announce('view');
  }

  workspace(): Promise<BucketWorkspace> {
    return (this.opening ??= this.open());
  }

  async feed(id: string): Promise<OpenFeed> {
    const feed = (await this.workspace()).feeds.find((it) => it.id === id);
    if (!feed) throw new Error('That source is no longer loaded.');
    return feed;
  }

  /** Reads everything anew. Ending the worker stops a load that is under way, and gives its memory back. */
  reload(): void {
    this.generation++;
    this.dropWorker();
    this.opening = undefined;
    this.announce('crashes');
  }

  /** Asks services again, but keeps the worker and whatever else it has loaded. */
  async refresh(feedIds: string[]): Promise<void> {
    const feeds = (await this.workspace()).feeds.filter(({ id }) => feedIds.includes(id));
    await Promise.all(feeds.map(({ api }) => api.refresh()));
    if (feeds.length > 0) this.announce('crashes');
  }

  /** With other symbols, dumps may fall into other buckets. */
  async followSymbols(): Promise<void> {
    const used = (await this.opening)?.symbolPlaces;
    if (used && used.join('\n') !== this.symbols.places.join('\n')) this.reload();
  }

  /** A worker that knows the workspace, even where that has no sources. */
  async worker(): Promise<BucketsWorker> {
    const { failure } = await this.workspace();
    if (!this.client && !failure) await (this.opening = this.open(true));
    if (!this.client) throw new Error(failure?.message ?? 'The work was cancelled.');
    return this.client;
  }

  /** The views hear once of all the edits in `work`. */
  async batch(work: () => Promise<void>): Promise<void> {
    this.runningBatches++;
    try {
      await work();
    } finally {
      this.runningBatches--;
      this.announce('triage');
    }
  }

  announce(what: Change): void {
    if (what === 'triage' && this.runningBatches > 0) return;
    this.query = queryOf(this.view);
    this.changed.fire(what);
  }

  dispose(): void {
    this.client?.dispose();
    this.watchers?.dispose();
    this.changed.dispose();
    this.progressed.dispose();
  }

  private dropWorker(): void {
    if (this.client) closeWorker(this.client);
    this.client = undefined;
  }

  private async open(keepsWorker = false): Promise<BucketWorkspace> {
    const { generation } = this;
    const [roots, paths] = [workspaceRoots(), this.saved.get('paths')];
    // Most workspaces have no crashes, and pay for no worker.
    const needsWorker =
      keepsWorker || paths.length > 0 || this.remotes.own.length > 0 || (await hasTeamConfig(roots));
    if (generation !== this.generation) return this.workspace();
    const none = { feeds: [], teamPaths: [] };
    const workspace: BucketWorkspace = await (
      needsWorker ? this.openInWorker(roots, paths) : this.remotes.open([]).then(() => none)
    ).catch((error: unknown) => ({ ...none, failure: { message: messageOf(error) } }));
    if (generation !== this.generation) return this.workspace();
    if (workspace.failure) log.error(workspace.failure.message);
    if (workspace.feeds.length === 0 && !keepsWorker) this.dropWorker();
    this.watch([...workspace.teamPaths, ...paths], workspace.root === undefined ? roots : [workspace.root]);
    return workspace;
  }

  private async openInWorker(roots: string[], paths: string[]): Promise<BucketWorkspace> {
    const worker: BucketsWorker = (this.client = new WorkerClient('buckets'));
    worker.onEvent((progress) => worker === this.client && this.progressed.fire(progress));
    const { feeds, teamRemotes, ...opened } = await worker.call('open', {
      roots,
      paths,
      choices: this.saved.get('choices'),
      trusted: vscode.workspace.isTrusted,
      repository: this.saved.get('repository'),
    });
    const remotes = await this.remotes.open(teamRemotes);
    if (opened.failure) return { ...opened, feeds: [] };
    const { places } = this.symbols;
    const all = [...feeds, ...(await worker.call('connect', remotes, { places, ...proxySettings() }))];
    return {
      ...opened,
      feeds: all.map((info) => openFeed(worker, info, () => this.announce('triage'))),
      symbolPlaces: feeds.length > 0 ? places : undefined,
    };
  }

  private watch(paths: string[], teamRoots: string[]): void {
    // What fails here fails again, visibly, when a view asks.
    const ignore = (): void => {};
    this.watchers?.dispose();
    this.watchers = vscode.Disposable.from(
      watchPaths(paths, () => void this.refresh([LOCAL_FEED]).catch(ignore)),
      watchTeamFiles(teamRoots, (name) => {
        if (name === 'config.json') this.reload();
        else void this.client?.call('refreshTriage').then(() => this.announce('triage'), ignore);
      }),
    );
  }
}

async function hasTeamConfig(roots: string[]): Promise<boolean> {
  const checks = await Promise.allSettled(
    roots.map((root) => access(join(root, '.crashscene', 'config.json'))),
  );
  return checks.some(({ status }) => status === 'fulfilled');
}
