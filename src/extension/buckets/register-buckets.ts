// Crash buckets in the editor. The entry point of this folder.
import * as vscode from 'vscode';
import { registerCommand } from '../commands';
import type { Services } from '../services';
import { BucketService } from './bucket-service';
import { registerCrashLenses } from './code-lens';
import { registerFilterCommands } from './commands/filter-commands';
import { registerIssueCommands } from './commands/issue-commands';
import { registerOpenCommands } from './commands/open-commands';
import { registerReportCommands } from './commands/report-commands';
import { registerSourceCommands } from './commands/source-commands';
import { registerTriageCommands } from './commands/triage-commands';
import { followContexts } from './contexts';
import { IssueService } from './issue-service';
import { announceAlerts } from './notifications';
import { registerPages } from './pages/register-pages';
import { SavedState } from './saved-state';
import { BucketTree } from './tree/bucket-tree';
import { createSourceList } from './tree/source-list';

export function registerBuckets(services: Services): BucketService {
  const { context, sources, remotes, symbols } = services;
  const buckets = new BucketService(new SavedState(context.workspaceState), remotes, symbols);
  const issues = new IssueService(buckets);
  const tree = new BucketTree(buckets);
  context.subscriptions.push(
    buckets,
    issues,
    tree,
    createSourceList(buckets),
    followContexts(buckets),
    registerCrashLenses(buckets, sources),
    buckets.onDidChange((what) => what !== 'view' && announceAlerts(context, buckets)),
    symbols.onDidChange(() => buckets.followSymbols()),
    vscode.workspace.onDidChangeWorkspaceFolders(() => buckets.reload()),
    vscode.workspace.onDidGrantWorkspaceTrust(() => buckets.reload()),
  );
  registerCommand(context, 'showMoreBuckets', (key: string, end: number) => tree.showMore(key, end));
  registerSourceCommands(context, buckets);
  registerFilterCommands(context, buckets);
  registerTriageCommands(context, buckets);
  registerIssueCommands(context, buckets, issues);
  registerReportCommands(context, buckets, issues);
  registerOpenCommands(services, buckets);
  registerPages({ ...services, buckets, issues });
  // The remembered sources are loaded after activation, for their alerts and the CodeLens.
  setImmediate(() => buckets.announce('crashes'));
  return buckets;
}
