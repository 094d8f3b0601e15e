// What the editor does with GitHub. The requests themselves run in the worker.
import * as vscode from 'vscode';
import type { IssueDraft } from '../../github/client';
import { issueAddress } from '../../github/issue-link';
import { parseRepository, type Repository } from '../../github/repository-address';
import type { Bucket, Issue } from '../../model/bucket';
import type { Proposal, SyncResult } from '../../triage/issue-sync';
import { inertText } from '../inert-text';
import type { BucketRef } from './bucket-ref';
import type { BucketService } from './bucket-service';
import { changeTriage } from './commands/triage-commands';
import { accessTo } from './github-access';
import type { ServerAccess } from './worker/api';

const REFRESH_INTERVAL_MS = 15 * 60 * 1000;

export class IssueService implements vscode.Disposable {
  private nextTask = 1;
  private lastRefresh = 0;
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly service: BucketService) {
    const refreshIfDue = (): void => void this.refreshIfDue().catch(() => {});
    const timer = setInterval(refreshIfDue, REFRESH_INTERVAL_MS / 5);
    this.subscriptions = vscode.Disposable.from(
      service.onDidChange((what) => what === 'crashes' && refreshIfDue()),
      { dispose: () => clearInterval(timer) },
    );
  }

  /** Asks for it once where the workspace has no git remote. */
  async repository(): Promise<Repository | undefined> {
    const known = (await this.service.workspace()).repository;
    if (known) return known;
    const text = await vscode.window.showInputBox({
      prompt: 'This workspace has no git remote. In which repository are the issues?',
      placeHolder: 'owner/name, or its URL',
      validateInput: (value) =>
        parseRepository(value) ? undefined : 'Give owner/name, or the URL of a repository.',
      ignoreFocusOut: true,
    });
    if (text === undefined) return undefined;
    this.service.saved.set('repository', text);
    this.service.reload();
    return (await this.service.workspace()).repository;
  }

  /** Without `links`, the states of all of the feed's issues. */
  async refresh(
    feedId: string,
    signIn: 'ask' | 'silent',
    links?: string[],
    task = this.nextTask++,
  ): Promise<SyncResult<Issue>> {
    this.service.saved.set('usesGitHub', true);
    const { worker, query } = this.service;
    const origins =
      links?.flatMap((link) => issueAddress(link)?.origin ?? []) ??
      (await worker.call('issueOrigins', feedId, query));
    const servers = await Promise.all([...new Set(origins)].map((origin) => accessTo(origin, signIn)));
    const result = await worker.call(
      'refreshIssues',
      task,
      feedId,
      query,
      servers.flatMap((it) => it ?? []),
      links,
    );
    this.service.announce('triage');
    return result;
  }

  async find(feedId: string, buckets?: Bucket[]): Promise<SyncResult<Proposal> | undefined> {
    const repository = await this.repository();
    if (!repository) return undefined;
    const server = await this.serverOf(repository);
    const { worker, query } = this.service;
    return this.withProgress(`Searching the issues of ${repository.owner}/${repository.name}`, (task) =>
      worker.call('findIssues', task, feedId, query, server, repository, buckets),
    );
  }

  async create(ref: BucketRef, draft: IssueDraft): Promise<Issue | undefined> {
    const repository = await this.repository();
    if (!repository) return undefined;
    const issue = await this.service.worker.call(
      'createIssue',
      await this.serverOf(repository),
      repository,
      draft,
    );
    // The issue exists now, so a failure to note it must not look like a failure to create it.
    await this.link(ref, [issue]).catch((error: Error) => {
      void vscode.window.showWarningMessage(
        `Created ${issue.label}, but could not link it: ${inertText(error.message)}`,
      );
    });
    return issue;
  }

  /** For issues whose state has just come from GitHub. */
  async link(ref: BucketRef, issues: Issue[]): Promise<void> {
    await changeTriage(this.service, ref, { link: issues.map(({ link }) => link) });
    await (await this.service.feed(ref.feedId)).recordIssues?.(issues);
  }

  withProgress<Result>(title: string, run: (task: number) => Promise<Result>): Thenable<Result> {
    const task = this.nextTask++;
    return vscode.window.withProgress(
      { location: vscode.ProgressLocation.Notification, title, cancellable: true },
      (progress, token) => {
        const listeners = vscode.Disposable.from(
          this.service.onProgress((event) => event.task === task && progress.report({ message: event.text })),
          token.onCancellationRequested(() => this.service.worker.call('cancel', task)),
        );
        return run(task).finally(() => void listeners.dispose());
      },
    );
  }

  /** Only where the user has used GitHub in this workspace before. Offline, the last states stay. */
  async refreshIfDue(): Promise<void> {
    const isWanted = vscode.workspace.getConfiguration('crashscene').get('buckets.refreshIssues', true);
    if (!isWanted || !vscode.workspace.isTrusted || !this.service.saved.get('usesGitHub')) return;
    if (Date.now() - this.lastRefresh < REFRESH_INTERVAL_MS) return;
    this.lastRefresh = Date.now();
    for (const { id, api } of (await this.service.workspace()).feeds)
      if (api.recordIssues) await this.refresh(id, 'silent');
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async serverOf({ origin }: Repository): Promise<ServerAccess> {
    this.service.saved.set('usesGitHub', true);
    const server = await accessTo(origin, 'ask');
    if (server) return server;
    throw new Error(
      `${origin} is not known to be GitHub. If it is, put it in the setting "github-enterprise.uri".`,
    );
  }
}
