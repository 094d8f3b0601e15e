// Adding and removing sources, and choosing how their crashes are grouped.
import * as vscode from 'vscode';
import type { CsvQuestion } from '../../../feeds/csv/choices';
import type { Grouping } from '../../../model/bucket';
import { baseName } from '../../../model/paths';
import { registerCommand } from '../../commands';
import { inertText } from '../../inert-text';
import type { BucketService } from '../bucket-service';
import { BUCKETS_VIEW } from '../tree/bucket-tree';
import type { SourceNode } from '../tree/source-list';
import { LOCAL_FEED } from '../worker/api';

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
  registerCommand(context, 'chooseGrouping', () => chooseGrouping(service));
  registerCommand(context, 'addCrashSource', add());
  registerCommand(context, 'addCrashFiles', add('files'));
  registerCommand(context, 'addCrashFolder', add('folders'));
  registerCommand(context, 'removeCrashSource', (node?: SourceNode) => removeSource(service, node?.path));
  registerCommand(context, 'refreshBuckets', () => service.reload());
  registerCommand(context, 'answerCsvQuestion', async (question: CsvQuestion) => {
    if (await answer(service, question)) await askOpenQuestions(service);
  });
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
  if (paths.some((path) => !known.includes(path))) {
    service.saved.set('paths', [...new Set([...known, ...paths])]);
    service.reload();
  }
  await vscode.commands.executeCommand(`${BUCKETS_VIEW}.focus`);
  if (paths.length > 0) await askOpenQuestions(service);
}

async function askOpenQuestions(service: BucketService): Promise<void> {
  for (;;) {
    // A load that fails shows its cause in the tree.
    const overview = await service
      .feed(LOCAL_FEED)
      .then((feed) => feed.overview(service.query))
      .catch(() => undefined);
    const question = overview?.problems.find((problem) => problem.question)?.question;
    if (!question || !(await answer(service, question))) return;
  }
}

async function answer(service: BucketService, { file, topic, text, answers }: CsvQuestion): Promise<boolean> {
  const picks = answers.map(({ value, label, example }) => ({
    value,
    label: inertText(label),
    description: example && inertText(example),
  }));
  const none = topic === 'dateOrder' ? [] : [{ value: '', label: 'None of them' }];
  const chosen = await vscode.window.showQuickPick([...picks, ...none], {
    title: inertText(`${baseName(file)}: ${text}`),
    placeHolder: topic === 'dateOrder' ? 'Which comes first in this file?' : `Which is the ${topic} column?`,
    ignoreFocusOut: true,
  });
  if (!chosen) return false;
  const choices = service.saved.get('choices');
  service.saved.set('choices', { ...choices, [file]: { ...choices[file], [topic]: chosen.value } });
  service.reload();
  return true;
}

async function removeSource(service: BucketService, given: string | undefined): Promise<void> {
  const known = service.saved.get('paths');
  const path =
    given ??
    (await vscode.window.showQuickPick(known, { placeHolder: 'Which source? Its files stay as they are.' }));
  if (path === undefined) return;
  service.saved.set(
    'paths',
    known.filter((other) => other !== path),
  );
  const choices = Object.entries(service.saved.get('choices')).filter(([file]) => !file.startsWith(path));
  service.saved.set('choices', Object.fromEntries(choices));
  service.reload();
}

async function chooseGrouping(service: BucketService): Promise<void> {
  const picks = [
    {
      grouping: 'top-frame',
      label: 'Top frame',
      detail: 'The first frame that says something about the bug',
    },
    {
      grouping: 'signature',
      label: 'Signature',
      detail: 'The first five such frames, or as many as the team has set',
    },
    {
      grouping: 'similar',
      label: 'Similar',
      detail: 'Signatures with nearly the same stacks or messages are joined',
    },
  ] as const;
  const chosen = await vscode.window.showQuickPick(
    picks.map((pick) => ({
      ...pick,
      description: pick.grouping === service.view.grouping ? 'current' : undefined,
    })),
    { placeHolder: 'Group crashes by' },
  );
  if (chosen) service.setView({ grouping: chosen.grouping });
}
