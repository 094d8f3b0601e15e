// Adding, refreshing and removing sources. A command that groups also adds the files it is run on.
import * as vscode from 'vscode';
import type { CsvQuestion } from '../../../feeds/csv/choices';
import type { Grouping } from '../../../model/bucket';
import { baseName } from '../../../model/paths';
import { registerCommand } from '../../commands';
import { inertText } from '../../inert-text';
import type { BucketService } from '../bucket-service';
import { isSamePath, isWithin } from '../same-path';
import { BUCKETS_VIEW } from '../tree/bucket-tree';
import type { SourceNode } from '../tree/source-list';
import { LOCAL_FEED } from '../worker/api';
import { askCsvQuestions } from './csv-questions';

export function registerSourceCommands(context: vscode.ExtensionContext, service: BucketService): void {
  const groupBy = (grouping: Grouping) => async (clicked?: unknown, selected?: unknown) => {
    const given = filesAmong(clicked, selected);
    let paths = given.length > 0 ? given : openTable();
    const { feeds, failure } = await service.workspace();
    if (paths.length === 0 && feeds.length === 0 && failure === undefined) {
      paths = await askForSources();
      if (paths.length === 0 && service.remotes.own.length === 0) return;
    }
    service.setView({ grouping });
    await addSources(service, paths);
  };
  const add = (kind?: 'files' | 'folders') => async (clicked?: unknown, selected?: unknown) => {
    const given = filesAmong(clicked, selected);
    const paths = given.length > 0 ? given : await askForSources(kind);
    if (paths.length > 0) await addSources(service, paths);
  };
  registerCommand(context, 'groupByTopFrame', groupBy('top-frame'));
  registerCommand(context, 'groupBySignature', groupBy('signature'));
  registerCommand(context, 'groupBySimilarity', groupBy('similar'));
  registerCommand(context, 'addCrashSource', add());
  registerCommand(context, 'addCrashFiles', add('files'));
  registerCommand(context, 'addCrashFolder', add('folders'));
  registerCommand(context, 'removeCrashSource', (node?: SourceNode) => removeSource(service, node?.path));
  // Retrying a service spares the local files, which may take long to read.
  registerCommand(context, 'refreshBuckets', async (feedId?: unknown) => {
    const { feeds } = typeof feedId === 'string' ? await service.workspace() : { feeds: [] };
    const remote = feeds.find(({ id }) => id === feedId && id !== LOCAL_FEED);
    if (remote) await service.refresh([remote.id]).catch(() => service.reload());
    else service.reload();
  });
  registerCommand(context, 'answerCsvQuestion', (question: CsvQuestion) =>
    askCsvQuestions(service, question),
  );
}

function filesAmong(clicked: unknown, selected: unknown): string[] {
  const uris = (Array.isArray(selected) ? selected : [clicked]).filter((it) => it instanceof vscode.Uri);
  return uris.filter(({ scheme }) => scheme === 'file').map(({ fsPath }) => fsPath);
}

/** From the tab, since a large file or a table viewer has no text editor. */
function openTable(): string[] {
  const { uri } = (vscode.window.tabGroups.activeTabGroup.activeTab?.input ?? {}) as { uri?: vscode.Uri };
  return filesAmong(uri, undefined).filter((path) => /\.[ct]sv$/i.test(path));
}

/** Windows and Linux have no dialog that takes both files and folders. */
async function askForSources(kind?: 'files' | 'folders'): Promise<string[]> {
  const kinds = [
    { label: 'CSV export…', detail: 'A table with a column of stacks', value: 'files' },
    {
      label: 'Folder of crashes…',
      detail: 'Dumps, logs, bundles and exports; new files are picked up',
      value: 'folders',
    },
    { label: 'Team server…', detail: 'What "crashscene serve" has collected', value: 'connectTeamServer' },
    { label: 'Sentry…', detail: 'The issues of a project, read-only', value: 'connectSentry' },
    { label: 'Socorro…', detail: 'The signatures of a product, read-only', value: 'connectSocorro' },
  ] as const;
  const chosen =
    kind ?? (await vscode.window.showQuickPick(kinds, { placeHolder: 'Where are the crashes?' }))?.value;
  if (!chosen) return [];
  if (chosen.startsWith('connect')) {
    await vscode.commands.executeCommand(`crashscene.${chosen}`);
    return [];
  }
  const uris = await vscode.window.showOpenDialog({
    title: chosen === 'files' ? 'Add CSV exports' : 'Add a folder of crashes',
    openLabel: 'Add',
    defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
    canSelectFiles: chosen === 'files',
    canSelectFolders: chosen === 'folders',
    canSelectMany: true,
    filters: chosen === 'files' ? { 'CSV exports': ['csv', 'tsv', 'txt'], 'All files': ['*'] } : undefined,
  });
  return filesAmong(undefined, uris ?? []);
}

async function addSources(service: BucketService, paths: string[]): Promise<void> {
  const known = service.saved.get('paths');
  const added = paths.filter((path) => !known.some((other) => isSamePath(path, other)));
  if (added.length > 0) {
    service.saved.set('paths', [...known, ...added]);
    service.reload();
  }
  await vscode.commands.executeCommand(`${BUCKETS_VIEW}.focus`);
  if (paths.length > 0) await askCsvQuestions(service);
}

async function removeSource(service: BucketService, given: string | undefined): Promise<void> {
  const known = service.saved.get('paths');
  const picks = known.map((path) => ({
    label: inertText(baseName(path)),
    description: inertText(path),
    path,
  }));
  const placeHolder = 'Remove which source? Its files stay as they are.';
  const path = given ?? (await vscode.window.showQuickPick(picks, { placeHolder }))?.path;
  if (path === undefined) return;
  const kept = known.filter((other) => !isSamePath(other, path));
  const choices = Object.entries(service.saved.get('choices')).filter(
    ([file]) => !isWithin(file, path) || kept.some((other) => isWithin(file, other)),
  );
  service.saved.set('paths', kept);
  service.saved.set('choices', Object.fromEntries(choices));
  service.reload();
}
