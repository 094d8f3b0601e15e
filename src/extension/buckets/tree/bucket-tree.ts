import * as vscode from 'vscode';
import { messageOf } from '../../../io/errors';
import { GROUPING_NAMES } from '../../../triage/wording';
import { inertText } from '../../inert-text';
import type { BucketService, OpenFeed } from '../bucket-service';
import { describeFilter } from '../view-state';
import { bucketHover } from './bucket-look';
import { feedState, RETRY } from './feed-state';
import { childrenOf, feedNodes, type Node } from './nodes';
import { treeItemOf } from './tree-items';

export const BUCKETS_VIEW = 'crashscene.buckets';

export class BucketTree implements vscode.TreeDataProvider<Node>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly pages = new Map<string, number>();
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
        if (what === 'view') this.pages.clear();
        this.refresh();
      }),
      service.onProgress(({ task, text }) => {
        if (task === undefined && this.loading) this.view.message = text;
      }),
    );
  }

  showMore(key: string): void {
    this.pages.set(key, (this.pages.get(key) ?? 1) + 1);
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
      node.kind === 'feed' ? this.feedRows(node.feed) : childrenOf(node, this.service.query, this.pages);
    return children.catch((error: unknown) => [
      { kind: 'action', key: `${node.key}/error`, label: messageOf(error), icon: 'error' },
      { ...RETRY, key: `${node.key}/retry` },
    ]);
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
    const { nodes, messages } = await this.load().catch((error: unknown) => ({
      nodes: [RETRY],
      messages: [messageOf(error)],
    }));
    if (generation !== this.generation) return this.roots();
    this.loading = false;
    const filter = describeFilter(this.service.view);
    this.view.message = messages.map((text) => inertText(text, 600)).join('\n\n') || undefined;
    this.view.description = nodes.length > 0 ? `by ${GROUPING_NAMES[this.service.view.grouping]}` : undefined;
    setContext('filtered', filter !== '');
    setContext('state', nodes.length > 0 ? 'loaded' : 'empty');
    if (filter === '' || nodes.length === 0) return nodes;
    return [
      {
        kind: 'action',
        key: 'filter',
        label: filter,
        description: 'filter',
        icon: 'filter-filled',
        command: 'filterBuckets',
      },
      ...nodes,
    ];
  }

  private async load(): Promise<{ nodes: Node[]; messages: string[] }> {
    const { feeds, failure } = await this.service.workspace();
    if (failure !== undefined) throw new Error(failure);
    const [only] = feeds;
    // With several feeds, each is a row that loads by itself, so that a slow server holds up no other.
    if (!only || feeds.length > 1)
      return { nodes: feeds.map((feed) => ({ kind: 'feed', key: feed.id, feed })), messages: [] };
    return this.loadFeed(only);
  }

  private async loadFeed(feed: OpenFeed): Promise<{ nodes: Node[]; messages: string[] }> {
    const { query } = this.service;
    const overview = await feed.api.overview(query);
    const { messages, actions } = await feedState(this.service, feed.id, overview);
    return { nodes: [...actions, ...(await feedNodes(feed, overview, query, this.pages))], messages };
  }

  /** The view has one message, so beside other feeds a feed's own become rows. */
  private async feedRows(feed: OpenFeed): Promise<Node[]> {
    const { nodes, messages } = await this.loadFeed(feed);
    const rowOf = (label: string, index: number): Node => ({
      kind: 'action',
      key: `${feed.id}/message/${index}`,
      label,
      icon: 'info',
    });
    return [...messages.map(rowOf), ...nodes];
  }
}

function setContext(name: string, value: unknown): void {
  void vscode.commands.executeCommand('setContext', `crashscene.buckets.${name}`, value);
}
