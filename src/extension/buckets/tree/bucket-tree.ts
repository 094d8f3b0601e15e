import * as vscode from 'vscode';
import type { FeedProblem } from '../../../feeds/feed';
import { messageOf } from '../../../io/errors';
import { baseName } from '../../../model/paths';
import { GROUPING_NAMES } from '../../../triage/wording';
import { inertText } from '../../inert-text';
import type { BucketService } from '../bucket-service';
import { describeFilter } from '../view-state';
import { bucketHover } from './bucket-look';
import { childrenOf, feedNodes, type Node } from './nodes';
import { treeItemOf } from './tree-items';

export const BUCKETS_VIEW = 'crashscene.buckets';

const RETRY: Node = {
  kind: 'action',
  key: 'retry',
  label: 'Retry',
  icon: 'refresh',
  command: 'refreshBuckets',
};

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
    return childrenOf(node, this.service.query, this.pages).catch((error: unknown) => [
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
    const { feeds, failure, teamPaths } = await this.service.workspace();
    if (failure !== undefined) throw new Error(failure);
    const { query } = this.service;
    const [only] = feeds;
    // With several feeds, each is a row that loads by itself, so that a slow server holds up no other.
    if (!only || feeds.length > 1)
      return { nodes: feeds.map((feed) => ({ kind: 'feed', key: feed.id, feed })), messages: [] };
    const overview = await only.api.overview(query);
    const { problems, crashes, skippedCount } = overview;
    const messages = problems.map(({ message, path }) =>
      message.replace(path, () => vscode.workspace.asRelativePath(path)),
    );
    if (crashes === 0 && problems.length === 0) messages.push(this.emptyText(skippedCount));
    const remedies = problems.flatMap((problem) => remedyFor(problem, teamPaths));
    const nodes = [
      ...remedies,
      ...(problems.length > 0 ? [RETRY] : []),
      ...(await feedNodes(only, overview, query, this.pages)),
    ];
    return { nodes, messages };
  }

  private emptyText(skippedCount: number): string {
    if (describeFilter(this.service.view) !== '') return 'No crash passes the filter.';
    return skippedCount > 0
      ? 'Nothing in the sources could be used. The overview says why.'
      : 'No crashes yet. New files will show up here.';
  }
}

function remedyFor({ kind, path, question }: FeedProblem, teamPaths: string[]): Node[] {
  const action = (label: string, icon: string, command: string, argument: unknown): Node[] => [
    {
      kind: 'action',
      key: `remedy/${path}`,
      label,
      description: baseName(path),
      icon,
      command,
      args: [argument],
    },
  ];
  if (question) return action('Choose…', 'question', 'answerCsvQuestion', question);
  if (kind === 'triage') return action('Open', 'go-to-file', 'openTriageFile', path);
  return teamPaths.includes(path) ? [] : action('Remove', 'close', 'removeCrashSource', { path });
}

function setContext(name: string, value: unknown): void {
  void vscode.commands.executeCommand('setContext', `crashscene.buckets.${name}`, value);
}
