// Crash buckets in the editor. The entry point of this folder.
import * as vscode from 'vscode';
import { registerCommand } from '../commands';
import type { Services } from '../services';
import { BucketService } from './bucket-service';
import { registerCrashLenses } from './code-lens';
import { registerFilterCommands } from './commands/filter-commands';
import { registerIssueCommands } from './commands/issue-commands';
import { registerReportCommands } from './commands/report-commands';
import { registerSourceCommands } from './commands/source-commands';
import { registerTriageCommands } from './commands/triage-commands';
import { IssueService } from './issue-service';
import { announceAlerts } from './notifications';
import { registerPages } from './pages/register-pages';
import { SavedState } from './saved-state';
import { BucketTree } from './tree/bucket-tree';
import { createSourceList } from './tree/source-list';

export function registerBuckets(services: Services): BucketService {
  const { context, sources } = services;
  const buckets = new BucketService(new SavedState(context.workspaceState), services.remotes);
  const issues = new IssueService(buckets);
  const tree = new BucketTree(buckets);
  context.subscriptions.push(
    buckets,
    issues,
    tree,
    createSourceList(buckets),
    registerCrashLenses(buckets, sources),
    buckets.onDidChange((what) => what !== 'view' && announceAlerts(buckets)),
    vscode.workspace.onDidChangeWorkspaceFolders(() => buckets.reload()),
    vscode.workspace.onDidGrantWorkspaceTrust(() => buckets.reload()),
    vscode.workspace.onDidChangeConfiguration(
      (event) => event.affectsConfiguration('crashscene.symbolPaths') && buckets.reload(),
    ),
  );
  registerCommand(context, 'showMoreBuckets', (key: string) => tree.showMore(key));
  registerSourceCommands(context, buckets);
  registerFilterCommands(context, buckets);
  registerTriageCommands(context, buckets);
  registerIssueCommands(context, buckets, issues);
  registerReportCommands(context, buckets, issues);
  registerPages({ ...services, buckets, issues });
  // The remembered sources are loaded after activation, for their alerts and the CodeLens.
  setImmediate(() => buckets.announce('crashes'));
  return buckets;
}
