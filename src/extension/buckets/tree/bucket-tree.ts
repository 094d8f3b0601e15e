import * as vscode from 'vscode';
import { messageOf } from '../../../io/errors';
import { GROUPING_NAMES } from '../../../triage/wording';
import { inertText } from '../../inert-text';
import { log } from '../../log';
import type { BucketService } from '../bucket-service';
import type { OpenFeed } from '../open-feed';
import { describeFilter } from '../view-state';
import { childrenOf, feedNodes } from './children';
import { logFeed } from './feed-log';
import { actionNodes, failedState, feedState, retry, type FeedState } from './feed-state';
import { bucketHover } from './hovers';
import type { Action, Node } from './nodes';
import { treeItemOf } from './tree-items';

export const BUCKETS_VIEW = 'crashscene.buckets';

type Content = FeedState & { nodes: Node[] };

export class BucketTree implements vscode.TreeDataProvider<Node>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly listEnds = new Map<string, number>();
  private readonly subscriptions: vscode.Disposable;
  private readonly view: vscode.TreeView<Node>;
  /** Counts changes, so that a load which a later one has overtaken says nothing. */
  private generation = 0;
  private loading = false;

  constructor(private readonly service: BucketService) {
    this.view = vscode.window.createTreeView(BUCKETS_VIEW, {
      treeDataProvider: this,
      showCollapseAll: true,
      canSelectMany: true,
    });
    this.subscriptions = vscode.Disposable.from(
      this.view,
      this.changed,
      service.onDidChange((what) => {
        if (what === 'view') this.listEnds.clear();
        this.refresh();
      }),
      service.onProgress(({ task, text }) => {
        if (task === undefined && this.loading) this.view.message = text;
      }),
    );
  }

  showMore(listKey: string, end: number): void {
    this.listEnds.set(listKey, end);
    this.refresh();
  }

  getTreeItem(node: Node): vscode.TreeItem {
    return treeItemOf(node);
  }

  resolveTreeItem(item: vscode.TreeItem, node: Node): vscode.TreeItem {
    return node.kind === 'bucket' ? { ...item, tooltip: bucketHover(node.bucket) } : item;
  }

  getChildren(node?: Node): Promise<Node[]> {
    if (!node) return this.roots();
    const children =
      node.kind === 'feed' ? this.feedRows(node.feed) : childrenOf(node, this.service.query, this.listEnds);
    return children.catch((error: unknown) =>
      actionNodes(node.key, [
        { label: messageOf(error), icon: 'error' },
        retry('feed' in node ? node.feed.id : undefined),
      ]),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private refresh(): void {
    this.generation++;
    this.changed.fire();
  }

  private async roots(): Promise<Node[]> {
    const { generation } = this;
    this.loading = true;
    const { nodes, messages, actions } = await this.load().catch((error: unknown): Content => {
      if (generation === this.generation) log.error(`Loading buckets: ${messageOf(error)}`);
      return { ...failedState({ message: messageOf(error) }), nodes: [] };
    });
    if (generation !== this.generation) return this.roots();
    this.loading = false;
    const { view } = this.service;
    const filter = nodes.length > 0 ? describeFilter(view) : '';
    this.view.message = messages.map((text) => inertText(text, 600)).join('\n\n') || undefined;
    this.view.description = nodes.length > 0 ? `by ${GROUPING_NAMES[view.grouping]}` : undefined;
    return [...actionNodes('', filter ? [filterAction(filter), ...actions] : actions), ...nodes];
  }

  private async load(): Promise<Content> {
    const { feeds, failure } = await this.service.workspace();
    if (failure) return { ...failedState(failure), nodes: [] };
    const [only] = feeds;
    if (only && feeds.length === 1) return this.loadFeed(only);
    // With several feeds, each is a row that loads by itself, so that a slow server holds up no other.
    return { nodes: feeds.map((feed) => ({ kind: 'feed', key: feed.id, feed })), messages: [], actions: [] };
  }

  private async loadFeed(feed: OpenFeed): Promise<Content> {
    const { query, view } = this.service;
    const { teamPaths } = await this.service.workspace();
    const overview = await feed.api.overview(query);
    logFeed(feed, overview);
    const nodes = await feedNodes(feed, overview, query, this.listEnds);
    return { ...feedState(feed, overview, teamPaths, describeFilter(view) !== ''), nodes };
  }

  /** The view has one message, so beside other feeds a feed's own become rows. */
  private async feedRows(feed: OpenFeed): Promise<Node[]> {
    const { nodes, messages, actions } = await this.loadFeed(feed);
    const notes = messages.map((label): Action => ({ label, icon: 'info' }));
    return [...actionNodes(feed.id, [...notes, ...actions]), ...nodes];
  }
}

function filterAction(label: string): Action {
  return { label, description: 'filter', icon: 'filter-filled', command: 'filterBuckets', menu: 'filter' };
}
