import * as vscode from 'vscode';
import { parseIssueLink } from '../../../github/issue-link';
import type { Issue } from '../../../model/bucket';
import { counted, issueText } from '../../../triage/wording';
import { registerCommand } from '../../commands';
import { inertText } from '../../inert-text';
import type { BucketTarget } from '../bucket-ref';
import type { BucketService } from '../bucket-service';
import type { IssueService } from '../issue-service';
import { runTask } from '../tasks';
import { findAndLink } from './find-issues';
import { isBucketTarget, pickFeed, targetsOf } from './pick';
import { changeEach, changeTriage } from './triage-commands';

export function registerIssueCommands(
  context: vscode.ExtensionContext,
  service: BucketService,
  issues: IssueService,
): void {
  registerCommand(context, 'linkIssue', async (...args: unknown[]) =>
    link(service, issues, await targetsOf(service, args)),
  );
  registerCommand(context, 'unlinkIssue', (...args: unknown[]) => unlink(service, args));
  registerCommand(context, 'findIssues', async (given?: unknown) => {
    const feed = await pickFeed(service, given, 'edit');
    if (feed) await findAndLink(service, issues, feed.id);
  });
  registerCommand(context, 'findBucketIssues', async (...args: unknown[]) => {
    const targets = await targetsOf(service, args);
    for (const feedId of new Set(targets.map(({ ref }) => ref.feedId))) {
      const own = targets.filter(({ ref }) => ref.feedId === feedId);
      await findAndLink(service, issues, feedId, own);
    }
  });
  registerCommand(context, 'refreshIssues', (given?: unknown) => refresh(service, issues, given));
  registerCommand(context, 'importIssueLinks', (uri?: unknown) => importLinks(service, uri));
}

function warn(message: string): void {
  void vscode.window.showWarningMessage(inertText(message, 600));
}

async function link(service: BucketService, issues: IssueService, targets: BucketTarget[]): Promise<void> {
  const [first] = targets;
  if (!first) return;
  const text = await vscode.window.showInputBox({
    title: inertText(
      `Link an issue to ${targets.length === 1 ? first.bucket.title : counted(targets.length, 'bucket')}`,
    ),
    placeHolder: 'A number such as 123, or a URL',
    validateInput: (value) =>
      value === '' || parseIssueLink(value) ? undefined : 'Give the number of an issue, or its URL.',
    ignoreFocusOut: true,
  });
  if (!text) return;
  const needsRepository = parseIssueLink(text)?.startsWith('#');
  const repository = needsRepository ? await issues.repository() : (await service.workspace()).repository;
  const link = parseIssueLink(text, repository) ?? text;
  await changeEach(service, targets, { link: [link] });
  const { items, failure } = await issues.refresh(first.ref.feedId, 'silent', [link]);
  if (failure) warn(`The issue is linked, but its state is not known. ${failure}`);
  if (items[0]?.state !== 'missing') return;
  const message = `${items[0].label} is linked, but GitHub does not show it. It may not exist, or be private.`;
  if (await vscode.window.showWarningMessage(inertText(message), 'Sign In and Retry'))
    await issues.refresh(first.ref.feedId, 'ask', [link]);
}

async function unlink(service: BucketService, args: unknown[]): Promise<void> {
  const [target] = await targetsOf(service, args.slice(0, 1));
  if (!target) return;
  const picks = target.bucket.issues.map((issue) => ({
    label: inertText(issueText(issue)),
    description: inertText(issue.title ?? ''),
    issue,
  }));
  const { issue } =
    (isBucketTarget(args[0]) && 'issue' in target ? (target as { issue: Issue }) : undefined) ??
    (await vscode.window.showQuickPick(picks, {
      placeHolder: picks.length > 0 ? 'Unlink which issue?' : 'This bucket has no issue. Press Escape.',
    })) ??
    {};
  if (issue) await changeTriage(service, target.ref, { unlink: [issue.link] });
}

async function refresh(service: BucketService, issues: IssueService, given: unknown): Promise<void> {
  const feed = await pickFeed(service, given, 'edit');
  const result =
    feed &&
    (await runTask(feed.worker, 'Refreshing issues', (task) =>
      issues.refresh(feed.id, 'ask', undefined, task),
    ));
  if (result?.failure) warn(`Issues show as they were last seen. ${result.failure}`);
  else if (result)
    vscode.window.setStatusBarMessage(`Refreshed ${counted(result.items.length, 'issue')}`, 5000);
}

async function importLinks(service: BucketService, given: unknown): Promise<void> {
  const uris =
    given instanceof vscode.Uri
      ? [given]
      : await vscode.window.showOpenDialog({
          title: 'Import issue links from reports',
          openLabel: 'Import',
          defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
          canSelectMany: true,
          filters: { 'Markdown reports': ['md', 'markdown'] },
        });
  if (!uris) return;
  const worker = await service.worker();
  let [linked, kept] = [0, 0];
  // Reports are named by date, and the latest knows best.
  for (const file of uris
    .map(({ fsPath }) => fsPath)
    .sort()
    .reverse()) {
    const result = await worker.call('importLinks', file);
    [linked, kept] = [linked + result.linked, kept + result.kept];
  }
  service.announce('triage');
  if (linked + kept === 0)
    return warn('The report has no section with a stack in a code block and an "Issue:" line with a link.');
  void vscode.window.showInformationMessage(
    `Linked ${counted(linked, 'top frame')}.${kept > 0 ? ` Another ${kept} kept the links they had.` : ''}`,
  );
}
