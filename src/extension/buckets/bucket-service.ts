// The feeds of the workspace and how they are viewed. The tree, the pages and the commands all go through it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import type { BucketFeed } from '../../feeds/feed';
import { messageOf } from '../../io/errors';
import type { BucketQuery } from '../../model/bucket';
import type { RemoteSources } from '../remote/remote-sources';
import { configuredSymbolPaths, workspaceRoots } from '../settings';
import { WorkerClient } from '../workers/worker-client';
import type { SavedState } from './saved-state';
import { watchPaths, watchTeamFiles } from './source-watcher';
import { queryOf, type ViewState } from './view-state';
import {
  LOCAL_FEED,
  type BucketsApi,
  type FeedInfo,
  type OpenedWorkspace,
  type Progress,
} from './worker/api';

const EDITS: (keyof BucketFeed)[] = ['triage', 'merge', 'unmerge', 'recordIssues'];

export interface OpenFeed {
  id: string;
  label: string;
  api: BucketFeed;
}

export interface BucketWorkspace extends Omit<OpenedWorkspace, 'feeds' | 'teamRemotes'> {
  feeds: OpenFeed[];
  /** Why nothing could be opened, such as a damaged configuration. */
  failure?: string;
}

export class BucketService implements vscode.Disposable {
  private client?: WorkerClient<BucketsApi, Progress>;
  private opening?: Promise<BucketWorkspace>;
  private watchers?: vscode.Disposable;
  private readonly changed = new vscode.EventEmitter<'crashes' | 'triage' | 'view'>();
  private readonly progressed = new vscode.EventEmitter<Progress>();
  readonly onDidChange = this.changed.event;
  readonly onProgress = this.progressed.event;
  query: BucketQuery;

  constructor(
    readonly saved: SavedState,
    readonly remotes: RemoteSources,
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

  /** Starts the worker on first use. */
  get worker(): WorkerClient<BucketsApi, Progress> {
    if (!this.client) {
      this.client = new WorkerClient<BucketsApi, Progress>('buckets');
      this.client.onEvent((progress) => this.progressed.fire(progress));
    }
    return this.client;
  }

  workspace(): Promise<BucketWorkspace> {
    return (this.opening ??= this.open());
  }

  async feed(id: string): Promise<BucketFeed> {
    const feed = (await this.workspace()).feeds.find((it) => it.id === id);
    if (!feed) throw new Error('That source is no longer loaded.');
    return feed.api;
  }

  /** Reads everything anew. Ending the worker stops a load that is under way, and gives its memory back. */
  reload(): void {
    this.client?.dispose();
    this.client = this.opening = undefined;
    this.announce('crashes');
  }

  /** Makes the worker know the workspace even where it has no sources. */
  async ensureWorker(): Promise<void> {
    await this.workspace();
    if (!this.client) await (this.opening = this.open(true));
  }

  announce(what: 'crashes' | 'triage' | 'view'): void {
    this.query = queryOf(this.view);
    this.changed.fire(what);
  }

  dispose(): void {
    this.client?.dispose();
    this.watchers?.dispose();
    this.changed.dispose();
    this.progressed.dispose();
  }

  private async open(always = false): Promise<BucketWorkspace> {
    const [roots, paths] = [workspaceRoots(), this.saved.get('paths')];
    let workspace: BucketWorkspace = { feeds: [], teamPaths: [] };
    // Most workspaces have no crashes, and pay for no worker.
    if (
      always ||
      paths.length > 0 ||
      this.remotes.own.length > 0 ||
      roots.some((root) => existsSync(join(root, '.crashscene', 'config.json')))
    ) {
      const { worker } = this;
      try {
        const opened = await worker.call('open', {
          roots,
          paths,
          choices: this.saved.get('choices'),
          symbolPaths: configuredSymbolPaths(),
          trusted: vscode.workspace.isTrusted,
          repository: this.saved.get('repository'),
        });
        const remote = await worker.call('addRemotes', await this.remotes.open(opened.teamRemotes));
        workspace = { ...opened, feeds: [...opened.feeds, ...remote].map((info) => this.connect(info)) };
      } catch (error) {
        workspace.failure = messageOf(error);
      }
      if (worker !== this.client) return this.workspace();
    } else void this.remotes.open([]);
    const teamRoots = workspace.root === undefined ? roots : [workspace.root];
    const follow = (work: Promise<unknown>, what: 'crashes' | 'triage'): void =>
      void work.catch(() => {}).then(() => this.announce(what));
    this.watchers?.dispose();
    this.watchers = vscode.Disposable.from(
      watchPaths([...workspace.teamPaths, ...paths], () =>
        follow(
          this.feed(LOCAL_FEED).then((feed) => feed.refresh()),
          'crashes',
        ),
      ),
      watchTeamFiles(teamRoots, (name) => {
        if (name === 'config.json') this.reload();
        else if (this.client) follow(this.client.call('refreshTriage'), 'triage');
      }),
    );
    return workspace;
  }

  /** The worker's feed, as one in this thread. */
  private connect({ id, label, methods }: FeedInfo): OpenFeed {
    const { worker } = this;
    const call =
      (method: keyof BucketFeed) =>
      async (...args: unknown[]) => {
        try {
          return await worker.call('feed', id, method, args);
        } finally {
          // A refused edit shows what someone else has changed.
          if (EDITS.includes(method)) this.announce('triage');
        }
      };
    return {
      id,
      label,
      api: Object.fromEntries(methods.map((method) => [method, call(method)])) as unknown as BucketFeed,
    };
  }
}
