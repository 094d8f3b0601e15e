import * as vscode from 'vscode';
import type { SourceBuild } from '../../model/source-build';
import { shortId, WORKING_TREE, type Commit, type GitAccess } from '../../sources/drift/drift';
import { inertText } from '../inert-text';
import type { SharedWorker } from '../workers/shared-worker';
import { commitView } from './drift-view';
import type { DriftApi } from './drift.worker';

type Item = vscode.QuickPickItem & { commit?: string };

/** The id of the commit that the user says a build is from. */
export async function pickRevision(
  worker: SharedWorker<DriftApi>,
  access: GitAccess,
  repository: string,
  build: SourceBuild,
): Promise<string | undefined> {
  const { beforeCrash, tags, commits } = await worker.call('history', access, repository, build.time);
  const title = `Which revision was ${inertText(build.name ?? 'this program')} built from?`;
  const group = (label: string, items: Item[]): Item[] =>
    items.length > 0 ? [{ label, kind: vscode.QuickPickItemKind.Separator }, ...items] : [];
  const chosen = await vscode.window.showQuickPick<Item>(
    [
      ...group('the last commit before the crash', beforeCrash ? [commitItem(beforeCrash)] : []),
      { label: '', kind: vscode.QuickPickItemKind.Separator },
      { label: 'The files as they are now', commit: WORKING_TREE },
      { label: 'Enter a revision…', alwaysShow: true },
      ...group(
        'tags',
        tags.map(({ name, commit }) => ({ label: inertText(name), description: shortId(commit), commit })),
      ),
      ...group('commits', commits.map(commitItem)),
    ],
    { title, placeHolder: 'Your choice is remembered for this build.', matchOnDescription: true },
  );
  if (!chosen || chosen.commit) return chosen?.commit;

  const resolve = (name: string): Promise<string | undefined> =>
    worker.call('commitNamed', access, repository, name.trim());
  const typed = await vscode.window.showInputBox({
    title,
    prompt: 'A commit, tag or branch',
    validateInput: async (name) =>
      name === '' || (await resolve(name)) ? undefined : 'The repository has no such revision.',
  });
  return typed ? resolve(typed) : undefined;
}

function commitItem(commit: Commit): Item {
  const { id, author, age, subject } = commitView(commit);
  return { label: inertText(subject), description: inertText(`${id} ${author}, ${age}`), commit: commit.id };
}
