import { join } from 'node:path';
import * as vscode from 'vscode';
import { baseName } from '../../../model/paths';
import { counted } from '../../../triage/wording';
import { registerCommand, showError } from '../../commands';
import { inertText } from '../../inert-text';
import { workspaceRoots } from '../../settings';
import { queryFor } from '../bucket-ref';
import type { BucketService } from '../bucket-service';
import type { IssueService } from '../issue-service';
import type { OpenFeed } from '../open-feed';
import { isSamePath } from '../same-path';
import { runTask } from '../tasks';
import type { WrittenReport } from '../worker/api';
import { findAndLink } from './find-issues';
import { pickFeed, targetsOf } from './pick';

export function registerReportCommands(
  context: vscode.ExtensionContext,
  service: BucketService,
  issues: IssueService,
): void {
  registerCommand(context, 'copyBucketSummary', async (...args: unknown[]) => {
    const summaries = (await targetsOf(service, args, 'read')).map(async ({ ref }) =>
      (await service.feed(ref.feedId)).worker.call(
        'summary',
        ref.feedId,
        queryFor(ref, service.query),
        ref.id,
      ),
    );
    if (summaries.length === 0) return;
    await vscode.env.clipboard.writeText((await Promise.all(summaries)).join('\n'));
    vscode.window.setStatusBarMessage('Copied the summary as Markdown', 5000);
  });
  registerCommand(context, 'writeCrashReport', (given?: unknown) => writeReport(service, issues, given));
  registerCommand(context, 'exportBuckets', (given?: unknown) => exportCsv(service, given));
}

/** Without its triage or one of its files, a source would give a report that looks whole and is not. */
async function pickWholeFeed(service: BucketService, given: unknown): Promise<OpenFeed | undefined> {
  const feed = await pickFeed(service, given);
  const problem = (await feed?.api.overview(service.query))?.problems[0];
  if (problem) throw new Error(problem.message);
  return feed;
}

async function writeReport(service: BucketService, issues: IssueService, given: unknown): Promise<void> {
  const feed = await pickWholeFeed(service, given);
  const folder = feed && (await askForFolder(service));
  if (!feed || folder === undefined) return;
  service.saved.set('reportFolder', folder);
  await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Window, title: 'Refreshing issues' },
    () => issues.refreshIfDue(),
  );
  const { query } = service;
  const write = async (): Promise<WrittenReport | undefined> => {
    const { worker } = await service.feed(feed.id);
    const report = await runTask(worker, 'Writing the report', (task) =>
      worker.call('writeReport', task, feed.id, query, folder),
    );
    if (report) await vscode.commands.executeCommand('vscode.open', vscode.Uri.file(report.path));
    return report;
  };
  const report = await write();
  if (!report?.unlinked || !feed.api.triage) return;
  const message = `The report has ${counted(report.unlinked, 'open bucket')} without an issue.`;
  void vscode.window
    .showInformationMessage(message, 'Find Issues and Rewrite')
    .then(async (chosen) => chosen && (await findAndLink(service, issues, feed.id)) && write())
    .then(undefined, showError);
}

async function askForFolder(service: BucketService): Promise<string | undefined> {
  const [root] = workspaceRoots();
  const usual = service.saved.get('reportFolder') ?? (root && join(root, 'crash-reports'));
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
    defaultUri: root === undefined ? undefined : vscode.Uri.file(root),
    canSelectFiles: false,
    canSelectFolders: true,
  });
  return uris?.[0] && localPath(uris[0]);
}

async function exportCsv(service: BucketService, given: unknown): Promise<void> {
  const feed = await pickWholeFeed(service, given);
  if (!feed) return;
  const [root] = workspaceRoots();
  const uri = await vscode.window.showSaveDialog({
    title: 'Export buckets',
    saveLabel: 'Export',
    defaultUri: root === undefined ? undefined : vscode.Uri.file(join(root, 'crash-buckets.csv')),
    filters: { CSV: ['csv'] },
  });
  if (!uri) return;
  const file = localPath(uri);
  const sources = [...service.saved.get('paths'), ...(await service.workspace()).teamPaths];
  if (sources.some((source) => isSamePath(source, file)))
    throw new Error(
      `${baseName(file)} holds the crashes themselves, so it is not replaced. Choose another name.`,
    );
  const count = await (await service.feed(feed.id)).worker.call('writeCsv', feed.id, service.query, file);
  void vscode.window
    .showInformationMessage(inertText(`Exported ${counted(count, 'bucket')} to ${baseName(file)}.`), 'Open')
    .then((chosen) => chosen && vscode.commands.executeCommand('vscode.open', uri));
}

/** In a remote window a dialog can also give a file of the other machine, whose path means nothing here. */
function localPath({ scheme, fsPath }: vscode.Uri): string {
  if (scheme === 'file') return fsPath;
  throw new Error('Choose a place on the machine that has the workspace.');
}
