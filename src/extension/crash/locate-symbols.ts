import * as vscode from 'vscode';
import { chosenPath } from '../editor-path';
import { inertText } from '../inert-text';
import type { Caller } from '../protocol';
import type { CrashEngineApi } from './crash-api';
import type { SymbolChoices } from './symbol-choices';

/** Lets the user point at a module's symbols. A file from another build is used only after a warning. */
export async function locateSymbols(
  engine: Pick<Caller<CrashEngineApi>, 'call'>,
  choices: SymbolChoices,
  moduleIndex: number,
  kind: 'file' | 'folder',
): Promise<void> {
  const { name, key, wanted } = await engine.call('moduleAt', moduleIndex);
  const subject = inertText(wanted ?? `the symbols of ${name}`);
  const [chosen] =
    (await vscode.window.showOpenDialog({
      title: kind === 'file' ? `Locate ${subject}` : `Choose a folder to search for ${subject}`,
      defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
      canSelectFiles: kind === 'file',
      // A dSYM is a folder. On the other systems a dialog that takes folders takes no files.
      canSelectFolders: kind === 'folder' || process.platform === 'darwin',
    })) ?? [];
  if (!chosen) return;
  const path = chosenPath(chosen);
  const problem = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Window, title: `Looking for ${subject}` },
    () => engine.call('checkSymbolFile', moduleIndex, path),
  );
  if (problem?.kind === 'unusable') throw new Error(problem.text);
  if (!problem) {
    await choices.force(key, undefined);
    return choices.addLocated(path);
  }
  const answer = await vscode.window.showWarningMessage(
    `These symbols do not match ${inertText(name)}.`,
    { modal: true, detail: inertText(problem.text, 1000) },
    'Use Anyway',
  );
  if (answer) await choices.force(key, path);
}
