import * as vscode from 'vscode';
import { registerCommand } from '../../commands';
import { inertText } from '../../inert-text';
import { queryFor } from '../bucket-ref';
import type { BucketService } from '../bucket-service';
import type { IssueService } from '../issue-service';
import { pickFeed, targetsOf } from './pick';

export function registerReportCommands(
  context: vscode.ExtensionContext,
  service: BucketService,
  issues: IssueService,
): void {
  registerCommand(context, 'copyBucketSummary', async (...args: unknown[]) => {
    const summaries = (await targetsOf(service, args)).map(({ ref }) =>
      service.worker.call('summary', ref.feedId, queryFor(ref, service.query), ref.id),
    );
    if (summaries.length === 0) return;
    await vscode.env.clipboard.writeText((await Promise.all(summaries)).join('\n'));
    vscode.window.setStatusBarMessage('Copied the summary as Markdown', 5000);
  });
  registerCommand(context, 'writeCrashReport', () => writeReport(service, issues));
  registerCommand(context, 'exportBuckets', () => exportCsv(service));
}

async function writeReport(service: BucketService, issues: IssueService): Promise<void> {
  const feed = await pickFeed(service);
  if (!feed) return;
  // Without its triage a report would say "none found" of buckets that have issues.
  const [problem] = (await feed.api.overview(service.query)).problems;
  if (problem) throw new Error(problem.message);
  const folder = await askForFolder(service);
  if (folder === undefined) return;
  service.saved.set('reportFolder', folder);
  await issues.refreshIfDue();
  const path = await service.worker.call('writeReport', feed.id, service.query, folder);
  await vscode.window.showTextDocument(vscode.Uri.file(path));
}

async function askForFolder(service: BucketService): Promise<string | undefined> {
  const root = vscode.workspace.workspaceFolders?.[0]?.uri;
  const usual =
    service.saved.get('reportFolder') ?? (root && vscode.Uri.joinPath(root, 'crash-reports').fsPath);
  if (usual !== undefined) {
    const picks = [
      { label: inertText(vscode.workspace.asRelativePath(usual)) },
      { label: 'Another folder…' },
    ];
    const chosen = await vscode.window.showQuickPick(picks, {
      placeHolder: 'Where do the report and its index page go?',
    });
    if (chosen !== picks[1]) return chosen && usual;
  }
  const uris = await vscode.window.showOpenDialog({
    title: 'Folder for reports',
    defaultUri: root,
    canSelectFiles: false,
    canSelectFolders: true,
  });
  return uris?.[0]?.fsPath;
}

async function exportCsv(service: BucketService): Promise<void> {
  const feed = await pickFeed(service);
  const root = vscode.workspace.workspaceFolders?.[0]?.uri;
  const uri =
    feed &&
    (await vscode.window.showSaveDialog({
      title: 'Export buckets',
      defaultUri: root && vscode.Uri.joinPath(root, 'crash-buckets.csv'),
      filters: { CSV: ['csv'] },
    }));
  if (!uri) return;
  await service.worker.call('writeCsv', feed.id, service.query, uri.fsPath);
  await vscode.window.showTextDocument(uri);
}
