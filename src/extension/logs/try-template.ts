// A quick pick that shows what the team's templates, or one being typed, capture in a log.
import path from 'node:path';
import * as vscode from 'vscode';
import { messageOf } from '../../io/errors';
import type { TemplateTrial } from '../../logs/templates/try-templates';
import { showError } from '../commands';
import { inputOf } from '../crash/crash-input';
import { inertText } from '../inert-text';
import { workspaceRoots } from '../settings';
import type { SharedWorker } from '../workers/shared-worker';
import type { LogTextApi } from './log-text.worker';

const TYPING_PAUSE = 200;
const STARTER = {
  version: 1,
  templates: [{ name: 'Our crash log', template: ['Error: %error%', 'at %script%:%line%'] }],
};

interface Item extends vscode.QuickPickItem {
  run?(): Thenable<unknown>;
}

export async function tryTemplate(worker: SharedWorker<LogTextApi>, log: vscode.Uri): Promise<void> {
  const input = await inputOf(log);
  const pick = vscode.window.createQuickPick<Item>();
  pick.title = `Try a template on ${inertText(path.posix.basename(log.path))}`;
  pick.placeholder = 'Type a template to try, such as: Error: %error%\\nat %script%:%line%';
  pick.ignoreFocusOut = true;

  const update = async (value: string): Promise<void> => {
    pick.busy = true;
    const typed = value.trim() === '' ? undefined : value.replaceAll('\\n', '\n');
    const items = await worker.call('tryTemplates', input, workspaceRoots(), typed).then(
      (trials) =>
        trials.length > 0
          ? trials.flatMap((trial) => itemsOf(trial, log))
          : [{ label: 'The team has no templates yet.' }],
      (error): Item[] => [{ label: `$(error) ${inertText(messageOf(error))}` }],
    );
    if (value !== pick.value) return;
    const edit: Item = {
      label: '$(edit) Edit the templates in .crashscene/config.json',
      run: () => editTemplates(log),
    };
    pick.items = [...items, edit].map((item) => ({ ...item, alwaysShow: true }));
    pick.busy = false;
  };
  let timer: NodeJS.Timeout | undefined;
  pick.onDidChangeValue((value) => {
    clearTimeout(timer);
    timer = setTimeout(() => void update(value), TYPING_PAUSE);
  });
  pick.onDidAccept(() => {
    const [item] = pick.selectedItems;
    if (!item?.run) return;
    pick.hide();
    item.run().then(undefined, showError);
  });
  pick.onDidHide(() => {
    clearTimeout(timer);
    pick.dispose();
  });
  pick.show();
  await update('');
}

function itemsOf({ matches: [match], stop, summary }: TemplateTrial, log: vscode.Uri): Item[] {
  const line = Math.max(0, (match?.firstLine ?? stop?.line ?? 1) - 1);
  const run = (): Thenable<unknown> =>
    vscode.window.showTextDocument(log, { selection: new vscode.Range(line, 0, line, 0) });
  const captures = (match ?? stop)?.captures ?? [];
  return [
    { label: `${match ? '$(pass)' : '$(circle-slash)'} ${inertText(summary)}`, run },
    ...captures.map(({ variable, text }) => ({
      label: `$(blank) %${variable}%`,
      description: inertText(text.replaceAll('\n', ' ⏎ ')),
      run,
    })),
  ];
}

/** Opens the team's rules, which start as an example where there are none. */
async function editTemplates(log: vscode.Uri): Promise<void> {
  const folder = vscode.workspace.getWorkspaceFolder(log) ?? vscode.workspace.workspaceFolders?.[0];
  if (!folder) throw new Error('Open a folder first: templates are kept in its .crashscene/config.json.');
  const file = vscode.Uri.joinPath(folder.uri, '.crashscene', 'config.json');
  const exists = await vscode.workspace.fs.stat(file).then(Boolean, () => false);
  if (!exists)
    await vscode.workspace.fs.writeFile(file, Buffer.from(`${JSON.stringify(STARTER, null, 2)}\n`));
  await vscode.window.showTextDocument(file, { viewColumn: vscode.ViewColumn.Beside });
}
