import * as vscode from 'vscode';
import { parseIssueLink } from '../../../github/issue-link';
import type { Issue } from '../../../model/bucket';
import type { Proposal } from '../../../triage/issue-sync';
import { counted, issueText } from '../../../triage/wording';
import { registerCommand } from '../../commands';
import { inertText } from '../../inert-text';
import type { BucketTarget } from '../bucket-ref';
import type { BucketService } from '../bucket-service';
import type { IssueService } from '../issue-service';
import { isBucketTarget, pickFeed, targetsOf } from './pick';
import { changeTriage } from './triage-commands';

const MOST_MATCHES = 5;

type MatchPick = vscode.QuickPickItem & { proposal?: Proposal; issue?: Issue };

export function registerIssueCommands(
  context: vscode.ExtensionContext,
  service: BucketService,
  issues: IssueService,
): void {
  registerCommand(context, 'linkIssue', async (...args: unknown[]) =>
    link(service, issues, await targetsOf(service, args)),
  );
  registerCommand(context, 'unlinkIssue', (...args: unknown[]) => unlink(service, args));
  registerCommand(context, 'findIssues', () => find(service, issues));
  registerCommand(context, 'findBucketIssues', async (...args: unknown[]) => {
    const targets = await targetsOf(service, args);
    if (targets.length > 0) await find(service, issues, targets);
  });
  registerCommand(context, 'refreshIssues', () => refresh(service, issues));
  registerCommand(context, 'importIssueLinks', (uri?: unknown) => importLinks(service, uri));
  registerCommand(
    context,
    'openIssue',
    (url: string) => /^https?:\/\//.test(url) && vscode.env.openExternal(vscode.Uri.parse(url)),
  );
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
  const link =
    parseIssueLink(
      text,
      needsRepository ? await issues.repository() : (await service.workspace()).repository,
    ) ?? text;
  for (const { ref } of targets) await changeTriage(service, ref, { link: [link] });
  const { items, failure } = await issues.refresh(first.ref.feedId, 'silent', [link]);
  if (failure) warn(`The issue is linked, but its state is not known. ${failure}`);
  if (items[0]?.state !== 'missing') return;
  const message = `${items[0].label} is linked, but GitHub does not show it. It may not exist, or be private.`;
  if (await vscode.window.showWarningMessage(message, 'Sign In and Retry'))
    await issues.refresh(first.ref.feedId, 'ask', [link]);
}

async function unlink(service: BucketService, args: unknown[]): Promise<void> {
  const [target] = await targetsOf(service, args.slice(0, 1));
  if (!target) return;
  const picks = target.bucket.issues.map((issue) => ({
    label: issueText(issue),
    description: inertText(issue.title ?? ''),
    issue,
  }));
  const { issue } =
    (isBucketTarget(args[0]) && 'issue' in target ? (target as { issue: Issue }) : undefined) ??
    (await vscode.window.showQuickPick(picks, {
      placeHolder: picks.length > 0 ? 'Unlink which issue?' : 'This bucket has no issue',
    })) ??
    {};
  if (issue) await changeTriage(service, target.ref, { unlink: [issue.link] });
}

async function find(service: BucketService, issues: IssueService, targets?: BucketTarget[]): Promise<void> {
  const feed = await pickFeed(service, targets?.[0]?.ref.feedId);
  const grouping = targets?.[0]?.ref.grouping ?? service.query.grouping;
  // A bucket that the user names is searched for even if it has an issue.
  const buckets = targets?.map(({ bucket }) => ({
    ...bucket,
    issues: [],
    triage: { status: 'new' as const },
  }));
  const result = feed && (await issues.find(feed.id, buckets));
  if (!result) return;
  if (result.failure) warn(`The search stopped early. ${result.failure}`);
  const found = result.items.filter(({ matches }) => matches.length > 0);
  const searched = counted(result.items.length, 'top frame');
  if (found.length === 0) {
    const text =
      result.items.length > 0
        ? `Searched for ${searched}, and found no issue.`
        : 'No open bucket without an issue has a top frame to search for.';
    if (!result.failure) void vscode.window.showInformationMessage(text);
    return;
  }
  const chosen = await vscode.window.showQuickPick(found.flatMap(picksOf), {
    title: `Issues found for ${found.length} of ${searched}`,
    placeHolder: 'Tick the issues to link',
    canPickMany: true,
    matchOnDescription: true,
    matchOnDetail: true,
    ignoreFocusOut: true,
  });
  for (const proposal of found) {
    const own = chosen?.flatMap((pick) => (pick.proposal === proposal && pick.issue) || []) ?? [];
    const [bucket] = proposal.buckets;
    if (bucket && own.length > 0) await issues.link({ feedId: feed.id, grouping, id: bucket.id }, own);
  }
}

/** Only a match that names the function in its title is ticked beforehand. */
function picksOf(proposal: Proposal): MatchPick[] {
  const { topFrame, buckets, matches, incomplete } = proposal;
  const crashes = counted(
    buckets.reduce((sum, { count }) => sum + count, 0),
    'crash',
  );
  return [
    { label: incomplete ? 'there may be more' : '', kind: vscode.QuickPickItemKind.Separator },
    ...matches.slice(0, MOST_MATCHES).map((issue, index) => ({
      label: inertText(issue.title ?? issue.label),
      description: issueText(issue),
      detail: inertText(`for ${topFrame}, ${crashes}`),
      picked: index === 0 && issue.title?.includes(topFrame),
      proposal,
      issue,
    })),
  ];
}

async function refresh(service: BucketService, issues: IssueService): Promise<void> {
  const feed = await pickFeed(service);
  if (!feed) return;
  const { items, failure } = await issues.withProgress('Refreshing issues', (task) =>
    issues.refresh(feed.id, 'ask', undefined, task),
  );
  if (failure) warn(`Issues show as they were last seen. ${failure}`);
  else vscode.window.setStatusBarMessage(`Refreshed ${counted(items.length, 'issue')}`, 5000);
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
  await service.ensureWorker();
  let [linked, kept] = [0, 0];
  // Reports are named by date, and the latest knows best.
  for (const file of uris
    .map(({ fsPath }) => fsPath)
    .sort()
    .reverse()) {
    const result = await service.worker.call('importLinks', file);
    [linked, kept] = [linked + result.linked, kept + result.kept];
  }
  service.announce('triage');
  if (linked + kept === 0)
    return warn('The report has no section with a stack in a code block and an "Issue:" line with a link.');
  void vscode.window.showInformationMessage(
    `Linked ${counted(linked, 'top frame')}.${kept > 0 ? ` Another ${kept} kept the links they had.` : ''}`,
  );
}
