// What the editor does with GitHub. The requests themselves run in the worker.
import * as vscode from 'vscode';
import type { IssueDraft } from '../../github/client';
import { issueAddress } from '../../github/issue-link';
import { parseRepository, type Repository } from '../../github/repository-address';
import type { Bucket, Issue } from '../../model/bucket';
import type { SyncResult } from '../../triage/issue-sync';
import { inertText } from '../inert-text';
import { log } from '../log';
import type { BucketRef } from './bucket-ref';
import type { BucketService } from './bucket-service';
import { changeTriage } from './commands/triage-commands';
import { accessTo } from './github-access';
import { newTask, runTask } from './tasks';
import type { BucketsApi, ServerAccess } from './worker/api';

const REFRESH_INTERVAL_MS = 15 * 60 * 1000;

export class IssueService implements vscode.Disposable {
  private lastRefresh = 0;
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly service: BucketService) {
    const refreshIfDue = (): void => void this.refreshIfDue();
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
      title: 'Repository',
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
    task = newTask(),
  ): Promise<SyncResult<Issue>> {
    this.service.saved.set('usesGitHub', true);
    const { worker } = await this.service.feed(feedId);
    const { query } = this.service;
    const origins =
      links?.flatMap((link) => issueAddress(link)?.origin ?? []) ??
      (await worker.call('issueOrigins', feedId, query));
    const servers = await Promise.all([...new Set(origins)].map((origin) => accessTo(origin, signIn)));
    const known = servers.flatMap((it) => it ?? []);
    const result = await worker.call('refreshIssues', task, feedId, query, known, links);
    if (result.failure) log.warn(`Refreshing issues: ${result.failure}`);
    if (result.items.length > 0) this.service.announce('triage');
    return result;
  }

  async find(feedId: string, buckets?: Bucket[]): Promise<ReturnType<BucketsApi['findIssues']> | undefined> {
    const repository = await this.repository();
    if (!repository) return undefined;
    const server = await this.serverOf(repository);
    const { worker } = await this.service.feed(feedId);
    return runTask(worker, `Searching the issues of ${repository.owner}/${repository.name}`, (task) =>
      worker.call('findIssues', task, feedId, this.service.query, server, repository, buckets),
    );
  }

  async create(ref: BucketRef, draft: IssueDraft): Promise<Issue | undefined> {
    const repository = await this.repository();
    if (!repository) return undefined;
    const server = await this.serverOf(repository);
    const issue = await (await this.service.worker()).call('createIssue', server, repository, draft);
    // The issue exists now, so a failure to note it must not look like a failure to create it.
    await this.link(ref, [issue]).catch((error: Error) => {
      void vscode.window.showWarningMessage(
        inertText(`Created ${issue.label}, but could not link it: ${error.message}`, 1000),
      );
    });
    return issue;
  }

  /** For issues whose state has just come from GitHub. */
  link(ref: BucketRef, issues: Issue[]): Promise<void> {
    return this.service.batch(async () => {
      await changeTriage(this.service, ref, { link: issues.map(({ link }) => link) });
      await (await this.service.feed(ref.feedId)).api.recordIssues?.(issues);
    });
  }

  /** Only where the user has used GitHub in this workspace before. On a failure, the last states stay. */
  async refreshIfDue(): Promise<void> {
    if (!this.service.saved.get('usesGitHub') || !vscode.workspace.isTrusted) return;
    if (!vscode.workspace.getConfiguration('crashscene').get('buckets.refreshIssues', true)) return;
    if (Date.now() - this.lastRefresh < REFRESH_INTERVAL_MS) return;
    this.lastRefresh = Date.now();
    for (const { id, api } of (await this.service.workspace()).feeds) {
      if (api.recordIssues)
        await this.refresh(id, 'silent').catch((error: Error) =>
          log.warn(`Refreshing issues: ${error.message}`),
        );
    }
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
